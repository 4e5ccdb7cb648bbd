// @vitest-environment jsdom
import { mount } from '@vue/test-utils';
import { createPinia, defineStore, setActivePinia } from 'pinia';
import { h } from 'vue';

const cartStore = defineStore('cart', {
  state: () => ({ n: 0 }),
  getters: { twice: (s) => s.n * 2 },
  actions: {
    add() {
      this.n++;
    },
  },
});
const Cart = {
  setup() {
    const cart = cartStore();
    return () => h('button', { onClick: () => cart.add() }, `items ${cart.n}`);
  },
};
const Hello = { props: ['who'], emits: ['wave'], template: '<p @click="$emit(\'wave\', who)">Hi {{ who }}</p>' };
beforeEach(() => {
  setActivePinia(createPinia());
});
test('adds in the store', () => {
  const cart = cartStore();
  cart.add();
  expect(cart.twice).toBe(2);
});
test('renders a prop', () => {
  expect(mount(Hello, { props: { who: 'Bo' } }).text()).toBe('Hi Bo');
});
test('emits', async () => {
  const w = mount(Hello, { props: { who: 'Bo' } });
  await w.trigger('click');
  expect(w.emitted('wave')).toEqual([['Bo']]);
});
test('adds by click', async () => {
  const w = mount(Cart, { global: { plugins: [createPinia()] } });
  await w.trigger('click');
  expect(w.text()).toBe('items 1');
});
