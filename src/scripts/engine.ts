import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  RELEASE_SYNC,
  type QuickJSContext,
} from 'quickjs-emscripten';

const PAGES_PER_MIB = 16;
const INITIAL_MIB = 16;
/** Without a limit of its own, deep recursion overflows the host's stack. */
const STACK_BYTES = 256 * 1024;

const quickJsPath = createRequire(import.meta.url).resolve('quickjs-emscripten');
const wasmPath = createRequire(quickJsPath).resolve('@jitl/quickjs-wasmfile-release-sync/wasm');
const wasmModule = await WebAssembly.compile(await readFile(wasmPath));

/** QuickJS's own memory limit misses most allocations in this build; the memory's maximum cannot. */
export class CappedMemory extends WebAssembly.Memory {
  /** Whether the latest attempt to grow failed. The allocator retries with smaller amounts. */
  exhausted = false;

  constructor(maxMib: number) {
    super({ initial: INITIAL_MIB * PAGES_PER_MIB, maximum: maxMib * PAGES_PER_MIB });
  }

  override grow(pages: number): number {
    this.exhausted = true;
    const previousPages = super.grow(pages);
    this.exhausted = false;
    return previousPages;
  }
}

/**
 * A JavaScript engine in a WebAssembly instance of its own. Nothing is shared between scripts, and
 * nothing needs disposing: the whole instance is garbage once the context is dropped.
 */
export async function newEngine(wasmMemory: CappedMemory): Promise<QuickJSContext> {
  const variant = newVariant(RELEASE_SYNC, { wasmModule, wasmMemory });
  const runtime = (await newQuickJSWASMModuleFromVariant(variant)).newRuntime();
  runtime.setMaxStackSize(STACK_BYTES);
  return runtime.newContext();
}
