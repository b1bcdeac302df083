// The conditions that choose among the targets of a package.json's `imports` and `exports`.
import { parseArgs } from 'node:util'
import { COMMONJS_FILE } from '../source/file-kinds.ts'
import type { TypeSettings } from './tsconfigs.ts'

export type Conditions = readonly string[]

/**
 * For the types of a package. They are the same for every importer, where TypeScript gives `import` and `require` a
 * build each: an ES module and a CommonJS file must find the same declaration, to have the same key.
 */
const FOR_PACKAGE_TYPES = ['types', 'node', 'import', 'require']

const COMMON = ['node', ...(process.features.require_module ? ['module-sync'] : []), ...fromNodeFlags()]

/** Those of this process, with what `--conditions` adds. */
export const NODE_CONDITIONS: Record<'import' | 'require', Conditions> = {
  import: [...COMMON, 'import'],
  require: [...COMMON, 'require'],
}

export function packageTypeConditions({ customConditions = [] }: TypeSettings): Conditions {
  return [...FOR_PACKAGE_TYPES, ...customConditions]
}

/** TypeScript's own, for the `imports` of a file's package. `packageType` is that package's `type`. */
export function ownTypeConditions(settings: TypeSettings, file: string, packageType: unknown): Conditions {
  const { moduleResolution, module, customConditions = [] } = settings
  const isNode = moduleResolution === 'node16' || moduleResolution === 'nodenext'
  if (!isNode && moduleResolution !== 'bundler') return packageTypeConditions(settings)
  const usuallyRequires = isNode ? packageType !== 'module' : module === 'commonjs'
  const requires = /\.[cm][jt]s$/.test(file) ? COMMONJS_FILE.test(file) : usuallyRequires
  return ['types', ...(isNode ? ['node'] : []), requires ? 'require' : 'import', ...customConditions]
}

/** Node tells its conditions only to import hooks, and they are needed before and beside those. */
function fromNodeFlags(): string[] {
  const options = process.env.NODE_OPTIONS?.match(/(?:[^\s"]|"[^"]*")+/g) ?? []
  const { values } = parseArgs({
    args: [...options.map((option) => option.replaceAll('"', '')), ...process.execArgv],
    options: { conditions: { type: 'string', short: 'C', multiple: true } },
    strict: false,
  })
  return [...(values['no-addons'] ? [] : ['node-addons']), ...(values.conditions ?? []).map(String)]
}
