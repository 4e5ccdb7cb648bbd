/** Reads a field, own or inherited, that Node or a DOM library keeps under a symbol it does not export. */
export function hiddenField<Value>(holder: object, description: string): Value | undefined {
  for (let link: object | null = holder; link; link = Object.getPrototypeOf(link)) {
    const key = Object.getOwnPropertySymbols(link).find((symbol) => symbol.description === description);
    if (key) return Reflect.get(holder, key) as Value;
  }
  return undefined;
}
