/** Reads a field that Node or a DOM library keeps under a symbol it does not export. */
export function hiddenField<Value>(holder: object, description: string): Value | undefined {
  const key = Object.getOwnPropertySymbols(holder).find((symbol) => symbol.description === description);
  return key && (Reflect.get(holder, key) as Value);
}
