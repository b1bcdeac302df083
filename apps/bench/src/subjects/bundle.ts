import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { transform } from '@wireup/transform'
import { buildSync } from 'esbuild'
import { scratchPath } from '../harness/scratch.ts'
import type { Subject } from '../harness/types.ts'

function bundle(contents: string, external: string[]): string {
  const { outputFiles } = buildSync({
    stdin: { contents, loader: 'ts', resolveDir: import.meta.dirname },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'node',
    write: false,
    external: ['fastify', 'fastify-plugin', ...external],
  })
  return outputFiles.map(({ text }) => text).join('')
}

function readmeExample(): string {
  const readme = readFileSync(join(import.meta.dirname, '../../../../README.md'), 'utf8')
  const [, example] = /```ts\n(.*?)```/s.exec(readme) ?? []
  assert(example, 'The README has no example.')

  const result = transform(example, scratchPath('example.ts'))
  assert(result, "The README's first example does not use Wireup.")
  return result.code
}

/** A module that exports all that the example and its adapter import from core. */
function usedOfCore(example: string): string {
  const imports = bundle(example, ['@wireup/core']).matchAll(
    /import(\{[^}]*\}|\* ?as [\w$]+ )from("@wireup\/core[^"]*")/g,
  )
  return [...imports].map(([, names, from]) => `export ${names} from ${from}`).join('\n')
}

/** Weighs the README's example, minified and gzipped. */
export default function size(part: 'core' | 'all'): Subject {
  const example = readmeExample()
  const code = bundle(part === 'core' ? usedOfCore(example) : example, [])
  return {
    sample: () => gzipSync(code).length / 1000,
    prove() {
      assert(code.includes('WireupError'), 'Core is missing from the bundle.')
      assert.doesNotMatch(code, /from"@wireup/)
    },
  }
}
