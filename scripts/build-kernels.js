// Compiles each AssemblyScript kernel into a TypeScript module that holds its WebAssembly bytes.
import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const kernels = fileURLToPath(new URL('../src-device/kernels', import.meta.url));
const sources = join(kernels, 'assembly');
const generated = join(kernels, 'generated');
// Kernels share the caller's memory, so they have no runtime and no data of their own.
const flags = ['-O3', '--noAssert', '--enable', 'simd', '--importMemory', '--runtime', 'stub'];

const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const newestSourceMs = Math.max(
  ...readdirSync(sources, { recursive: true }).map((name) => modifiedMs(join(sources, name))),
);

async function compile(name) {
  const asc = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main([relative('.', join(sources, name)), ...flags, '-o', 'out.wasm'], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${name} does not compile:\n${stderr}`);
  writeFileSync(join(generated, name), `export default new Uint8Array([${binary.join()}]);\n`);
}

mkdirSync(generated, { recursive: true });
for (const name of readdirSync(sources).filter((file) => file.endsWith('.ts'))) {
  if (modifiedMs(join(generated, name)) < newestSourceMs) await compile(name);
}
