import { useEffect, useState } from 'react';
import { cart } from './cart.ts';

/** Leaks: the effect does not return the function that ends its subscription. */
export function Badge() {
  const [items, setItems] = useState(0);
  useEffect(() => {
    cart.subscribe((count) => setItems(count));
  }, []);
  return <output>{items}</output>;
}

export function FixedBadge() {
  const [items, setItems] = useState(0);
  useEffect(() => cart.subscribe((count) => setItems(count)), []);
  return <output>{items}</output>;
}
