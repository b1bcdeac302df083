// The command line of TypeScript 7.0, which offers no parser for it.
import type { CompilerOptions } from '@wireup/transform/internal'
import type { Project } from './compiler.ts'

const SHORT: Record<string, string> = {
  p: 'project',
  w: 'watch',
  h: 'help',
  '?': 'help',
  v: 'version',
  m: 'module',
  t: 'target',
  d: 'declaration',
  i: 'incremental',
}
/** The flags that decide what `wireup build` does, in their usual spelling. `tsc` takes any case. */
const FLAGS = 'watch help all version init showConfig listFilesOnly'.split(' ')
/** Every option that takes more than `true` or `false`. */
const WITH_VALUE =
  `project module moduleResolution moduleDetection target lib types typeRoots rootDir rootDirs outDir outFile
  declarationDir tsBuildInfoFile sourceRoot mapRoot newLine baseUrl customConditions moduleSuffixes jsx jsxFactory
  jsxFragmentFactory jsxImportSource reactNamespace maxNodeModuleJsDepth ignoreDeprecations locale checkers pprofDir
  generateTrace generateCpuProfile watchInterval watchFile watchDirectory fallbackPolling excludeDirectories excludeFiles`.split(
    /\s+/,
  )

/** Values stay text, and mistakes are left for `tsc` to report. */
export function parseArguments(args: string[]): Project {
  const project: Project = { fileNames: [], options: {}, errors: [] }
  const rest = [...args]
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (!arg.startsWith('-')) {
      project.fileNames.push(arg)
      continue
    }
    const written = arg.replace(/^--?/, '')
    const lower = written.toLowerCase()
    const name =
      SHORT[lower] ?? [...FLAGS, ...WITH_VALUE].find((known) => known.toLowerCase() === lower) ?? written
    if (WITH_VALUE.includes(name)) project.options[name] = rest.shift()
    else project.options[name] = /^(true|false|null)$/.test(rest[0] ?? '') ? rest.shift() === 'true' : true
  }
  return project
}

export function toArguments(options: CompilerOptions): string[] {
  return Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}`, `${value}`],
  )
}
