import { UsageError } from '../explain.ts'
import { findTypeScript } from '../typescript.ts'
import { ClassicCompiler } from './classic-compiler.ts'
import { CommandCompiler } from './command-compiler.ts'
import type { Compiler } from './compiler.ts'
import { NativeCompiler } from './native-compiler.ts'

/** The TypeScript that `npx tsc` would run in a folder, and the path of that command. */
export async function findCompiler(folder: string): Promise<{ compiler: Compiler; tsc: string }> {
  const typescript = findTypeScript(folder)
  if (!typescript)
    throw new UsageError(`TypeScript is not installed in ${folder}.`, 'Run `npm install -D typescript`.')
  const { version, isSupported, isNative, tsc, load } = typescript
  if (version.startsWith('7.0.')) return { compiler: new CommandCompiler(tsc), tsc }
  if (!isSupported)
    throw new UsageError(
      `\`wireup build\` can't use TypeScript ${version}.`,
      'Install TypeScript 5.9 or later.',
    )
  if (!isNative) return { compiler: new ClassicCompiler(await load()), tsc }
  return { compiler: new NativeCompiler({ ...(await load('sync')), ...(await load('fs')) }), tsc }
}
