import { useState } from 'react';
import { expect, test, vi } from 'vitest';
import { userEvent } from 'vitest/browser';
import { render } from 'vitest-browser-react';

function SignUp({ onSend = () => {} }) {
  const [name, setName] = useState('');
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        onSend(name);
      }}
    >
      <input aria-label="Name" value={name} onChange={(event) => setName(event.target.value)} />
      <select aria-label="Plan">
        <option>free</option>
        <option>paid</option>
      </select>
      <input aria-label="Terms" type="checkbox" />
      <button type="submit">Send</button>
      <output>{name}</output>
    </form>
  );
}

test('renders', async () => {
  const screen = await render(<SignUp />);
  await expect.element(screen.getByRole('button')).toBeVisible();
});

test('fills', async () => {
  const screen = await render(<SignUp />);
  await screen.getByLabelText('Name').fill('Ada');
  await expect.element(screen.getByRole('status')).toHaveTextContent('Ada');
});

test('types and submits', async () => {
  const onSend = vi.fn();
  const screen = await render(<SignUp onSend={onSend} />);
  await userEvent.type(screen.getByLabelText('Name'), 'Bo{Enter}');
  expect(onSend).toHaveBeenCalledWith('Bo');
});

test('picks and ticks', async () => {
  const screen = await render(<SignUp />);
  await screen.getByLabelText('Plan').selectOptions('paid');
  await screen.getByLabelText('Terms').click();
  await expect.element(screen.getByLabelText('Terms')).toBeChecked();
});
