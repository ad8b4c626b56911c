/** Node has these globals, but TypeScript declares them only with the DOM. */
declare namespace WebAssembly {
  type Module = object;
  class Memory {
    constructor(pages: { initial: number; maximum: number });
    grow(pages: number): number;
  }
  function compile(bytes: Uint8Array): Promise<Module>;
}
