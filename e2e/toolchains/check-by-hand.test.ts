// Puts every value into every type, once through the container and once by hand, and compares what is refused.
import { expect, it } from 'vitest'
import { proofProject } from '../../packages/cli/src/fixtures/proof-suite.ts'
import { wireup } from '../../packages/cli/src/fixtures/wireup.ts'
import { NODES, Project, TYPESCRIPTS } from './project.ts'

const DECLARATIONS = `
  type Mode = 'fast' | 'slow'
  enum Level { Low, High }
  class Box<T> { value?: T }
  class Secret { private key = 1 }
  interface Clock { now(): number }
  const mode = 'fast', settings = { mode: 'fast' }, maybe = 'fast' as Mode | undefined, size = Number(1)
  const first = <T,>(items: T[]): T => items[0] as T`

const TYPES = `string; number; Mode; Level; \`\${number}px\`; Mode[]; readonly [Mode, number]; Iterable<Mode>; ArrayLike<Mode>
  { mode: Mode }; { mode?: Mode; size?: number }; { mode: 'slow' } | { mode: 'fast'; size: 1 }; { mode: Mode } & { size: 1 }
  { inner: { modes: Mode[] } }; Record<string, Mode>; Record<number, Mode>; { get(): Mode }; Clock; Secret; Box<Mode>; Set<Mode>
  Map<Mode, 1>; () => Mode; (count: number) => { mode: Mode }; () => Promise<Mode>; () => Generator<Mode>; object; {}
  Mode | Mode[]; { load: Promise<Mode> }; { first: Mode } | (() => Mode); { length: 1; 0: Mode }`

const VALUES = `'fast'; 'quick'; 1; Level.High; \`\${size}px\`; mode; maybe; maybe ?? 'slow'; size ? 'fast' : 'slow'; ['fast']
  ['fast', 1]; [...['fast' as const], 'slow']; []; {}; { mode: 'fast' }; { mode: 'quick' }; { mode }; { mode: 'fast', size: 1 }
  { ...{ size: 1 }, mode: 'fast' }; { ...{ mode: 'fast' } }; { mode: maybe ?? 'slow' }; { mode: first(['fast']) }; settings
  { inner: { modes: ['slow'] } }; { 1: 'fast' }; { ['mode']: 'fast' }; { get mode() { return mode } }; { get() { return 'fast' } }
  { now: () => 1 }; { key: 1 }; new Secret(); new Box(); new Box<number>(); new Set(['fast']); new Map([['fast', 1]])
  () => 'fast'; () => ({ mode: 'slow' }); (count: string) => ({ mode: 'slow' }); async () => 'fast'; function* () { yield 'fast' }
  { load: Promise.resolve('fast') }; { load: (async () => 'fast')() }; (() => 'fast')(); first(['fast']); (size, { mode: 'fast' })
  size && { mode: 'fast' } || { mode: 'slow' }; { mode: 'fast' } satisfies object`

const split = (list: string) => list.split(/\n\s*|; (?![^{]*\})/)
const [types, values] = [split(TYPES), split(VALUES)]
const pairs = types.flatMap((type, row) =>
  values.map((value, column) => ({ type, value, name: `p${row}_${column}` })),
)

const FORMS = {
  instance: (name: string, value: string) => `instance('${name}', ${value})`,
  factory: (name: string, value: string) => `factory(async () => (${value}), { as: '${name}' })`,
}

/** Parameters with no key, so that each is filled by its name. */
function wired(form: keyof typeof FORMS): string {
  const providers = values.map((value, column) => FORMS[form](`v${column}`, value))
  const consumers = types.map(
    (
      type,
      row,
    ) => `factory(class { constructor(${values.map((_, column) => `p${row}_${column}: ${type}`)}) {} },
      { as: 'c${row}', deps: [${values.map((_, column) => `'v${column}'`)}] })`,
  )
  return `import { createContainer, factory, instance } from '@wireup/core'${DECLARATIONS}
    export const container = createContainer({ injectables: [\n${[...providers, ...consumers].join(',\n')}] })`
}

/** The pairs that `tsc` refuses as the argument of a call, each with the code of its error. */
async function refusedByHand(typescript: string): Promise<Map<string | undefined, string>> {
  const calls = pairs.map(({ type, value }) => `;((given: ${type}) => {})(${value})`).join('\n')
  const project = new Project(undefined, { 'hand.ts': `export function later() {${calls}}${DECLARATIONS}` })
  const options = ['--noEmit', '--strict', '--target', 'esnext', '--skipLibCheck', '--typeRoots', 'none']
  const { stdout } = await project.attempt(NODES['24'], `${typescript}/bin/tsc`, 'hand.ts', ...options)
  // 2695 is for the unused left side of a comma, which is no matter of types.
  const errors = stdout.matchAll(/^hand\.ts\((\d+),\d+\): error TS(?!2695)(\d+)/gm)
  return new Map(Array.from(errors, ([, line, code]) => [pairs[Number(line) - 1]?.name, code]))
}

it.each([
  ['7', 'instance'],
  ['5.9', 'factory'],
] as const)(
  'refuses nothing that TypeScript %s accepts by hand, and nearly all that it refuses: %s',
  async (version, form) => {
    const byHand = await refusedByHand(TYPESCRIPTS[version])
    const cwd = proofProject(TYPESCRIPTS[version], { 'main.ts': wired(form) })
    const { stderr } = await wireup(['check', 'main.ts'], { cwd })
    const found = new Set(stderr.match(/(?<=TYPE_MISMATCH: .* \(parameter )p\d+_\d+/g))
    expect(pairs.length - byHand.size).toBeGreaterThan(100)
    expect(pairs.filter(({ name }) => found.has(name) && !byHand.has(name))).toEqual([])

    // An extra property is an error only in a literal that is written in the call.
    const wrong = [...byHand].filter(([, code]) => code !== '2353' && code !== '2561')
    expect(wrong.length).toBeGreaterThan(pairs.length / 2)
    expect(wrong.filter(([name]) => found.has(name)).length / wrong.length).toBeGreaterThan(0.9)
  },
)
