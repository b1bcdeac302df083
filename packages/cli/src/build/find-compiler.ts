import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { UsageError } from '../explain.ts'
import { ClassicCompiler } from './classic-compiler.ts'
import type { Compiler } from './compiler.ts'
import { NativeCompiler } from './native-compiler.ts'

/** The TypeScript that `npx tsc` would run in a folder, and the path of that command. */
export async function findCompiler(folder: string): Promise<{ compiler: Compiler; tsc: string }> {
  const require = createRequire(join(folder, 'package.json'))
  let manifest: string
  try {
    manifest = require.resolve('typescript/package.json')
  } catch {
    throw new UsageError(`TypeScript is not installed in ${folder}.`, 'Run `npm install -D typescript`.')
  }
  const { version } = require(manifest) as { version: string }
  const [major = 0, minor = 0] = version.split('.').map(Number)
  const tsc = join(dirname(manifest), 'bin/tsc')
  if (major === 6 || (major === 5 && minor >= 9)) {
    return { compiler: new ClassicCompiler(require('typescript')), tsc }
  }
  if (major > 7 || (major === 7 && minor >= 1)) {
    const load = (name: string) => import(pathToFileURL(require.resolve(`typescript/${name}`)).href)
    return { compiler: new NativeCompiler({ ...(await load('sync')), ...(await load('fs')) }), tsc }
  }
  throw new UsageError(
    `\`wireup build\` can't use TypeScript ${version}.`,
    'Install TypeScript 5.9, 6, or 7.1 or later.',
  )
}
