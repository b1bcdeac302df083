// Writes dist/, the entries of the single `wireup` package: one that re-exports each entry of each package in it.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

const root = join(import.meta.dirname, '..')
const read = (...path) => readFileSync(join(root, ...path), 'utf8')

function write(name, text, options) {
  const path = join(root, 'dist', name)
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, text, options)
}

/** Core's entries and the loader are at the top: `wireup`, `wireup/adapter`, `wireup/register`. */
function entryName(specifier) {
  if (specifier === '@wireup/core') return 'index'
  if (specifier === '@wireup/transform/register') return 'register'
  return specifier.replace(/^@wireup\/(core\/)?/, '')
}

rmSync(join(root, 'dist'), { recursive: true, force: true })

for (const name of JSON.parse(read('package.json')).bundleDependencies) {
  const folder = name.replace('@wireup', 'packages')
  const { exports, bin = {} } = JSON.parse(read(folder, 'package.json'))
  for (const [subpath, { types }] of Object.entries(exports)) {
    if (!types) continue
    const specifier = name + subpath.slice(1)
    const hasDefault = /^export default |\bas default\b/m.test(read(folder, types))
    const lines = ['*', ...(hasDefault ? ['{ default }'] : [])].map(
      (what) => `export ${what} from '${specifier}'\n`,
    )
    for (const extension of ['.js', '.d.ts']) write(entryName(specifier) + extension, lines.join(''))
  }
  for (const [command, path] of Object.entries(bin)) {
    // A bundled package is always in this place.
    const script = `#!/usr/bin/env node\nimport '../../node_modules/${name}/${path}'\n`
    write(`bin/${command}.mjs`, script, { mode: 0o755 })
  }
}
