// The modules that `import` is given for files that are not ES modules.
import type { LoadFnOutput } from 'node:module'
import type { CompiledFile } from './compile-file.ts'

const LOADER = 'process.getBuiltinModule("node:module")'

/** Hands an imported CommonJS file to the CommonJS loader, so that there is one copy of it and a whole `require`. */
export function forCommonJs(
  path: string,
  isMain: boolean,
  { source = '', converted }: CompiledFile,
): LoadFnOutput {
  const run = `${LOADER}._load(${JSON.stringify(path)}, undefined, ${isMain})`
  if (!converted) {
    // Node finds the names of the exports in the source, which is why it follows, never to be run.
    const handOver = `delete ${LOADER}._cache[__filename]; module["exports"] = ${run}; return;`
    return { format: 'commonjs', source: `${handOver} {${source.replace(/^#!/, '//')}}` }
  }
  const stars = converted.exportsAllOf.map((specifier) => `export * from ${JSON.stringify(specifier)};`)
  return { format: 'module', source: `${stars.join(' ')} ${exportFields(run, converted.exports)}` }
}

/** JSON that is imported with no attribute. As under tsx and bundlers, its fields are exports too. */
export function forJson(path: string, text: string): LoadFnOutput {
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch (cause) {
    throw new SyntaxError(`${path}: ${(cause as Error).message}`, { cause })
  }
  const isRecord = typeof value === 'object' && value !== null && !Array.isArray(value)
  // An export's name must be well-formed text, so it can't hold half of a surrogate pair.
  const names = Object.keys(isRecord ? (value as object) : {}).filter(
    (name) => name !== 'default' && !/\p{Cs}/u.test(name),
  )
  return { format: 'module', source: exportFields(`JSON.parse(${JSON.stringify(text)})`, names) }
}

function exportFields(expression: string, names: string[]): string {
  const exports = names.map((name, index) => {
    const quoted = JSON.stringify(name)
    return `const e${index} = loaded[${quoted}]; export { e${index} as ${quoted} };`
  })
  return `const loaded = ${expression}; ${exports.join(' ')}${names.includes('default') ? '' : ' export default loaded'}`
}
