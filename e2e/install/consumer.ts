import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { repository } from './packages.ts'
import { freePort, run, SYSTEM_ENV, temporaryFolder } from './system.ts'

const FIXTURES = join(import.meta.dirname, 'fixtures/consumer')

const MODULES = { nodenext: 'nodenext', bundler: 'preserve', node10: 'commonjs' }

export const COMPILERS = {
  '5.9': join(repository, 'e2e/node_modules/typescript-5/bin/tsc'),
  '7': join(repository, 'node_modules/typescript/bin/tsc'),
}

/** Rewrites the specifiers of the single `wireup` package into those of the separate packages. */
export function toScoped(text: string): string {
  return text.replace(/(?<=^|')wireup(\/[\w/-]+)?(?=$|')/g, (_, subpath = '') => {
    if (['', '/adapter', '/emitted', '/testing'].includes(subpath)) return `@wireup/core${subpath}`
    return subpath === '/register' ? '@wireup/transform/register' : `@wireup${subpath}`
  })
}

/** The other way round. */
export function toSingle(text: string): string {
  return text.replace(/@wireup(\/core|\/transform(?=\/register))?/g, 'wireup')
}

/** A user's project, outside the repository. Its files are written for `wireup`, and `spell` adapts them. */
export class Consumer {
  readonly root = temporaryFolder()
  readonly spell: (text: string) => string

  constructor(spell: (text: string) => string) {
    this.spell = spell
    this.write('package.json', '{ "type": "module", "private": true }')
    for (const name of readdirSync(FIXTURES))
      this.write(`src/${name}`, readFileSync(join(FIXTURES, name), 'utf8'))
  }

  write(name: string, text: string): void {
    mkdirSync(dirname(join(this.root, name)), { recursive: true })
    writeFileSync(join(this.root, name), this.spell(text))
  }

  run(program: string, ...args: string[]): Promise<string> {
    return run(this.root, program, ...args)
  }

  install(...specs: string[]): Promise<string> {
    return this.run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...specs)
  }

  /** The compiler's errors in the project and in Wireup's declarations. Those in other libraries are not ours. */
  async typeErrors(
    version: keyof typeof COMPILERS,
    moduleResolution: keyof typeof MODULES,
    include = ['src'],
  ): Promise<string[]> {
    const compilerOptions = {
      target: 'es2022',
      module: MODULES[moduleResolution],
      esModuleInterop: true,
      // Hono 5's own subpaths need this, as the manual says.
      paths: moduleResolution === 'node10' ? { 'hono/*': ['./node_modules/hono/dist/*'] } : undefined,
      moduleResolution,
      types: ['node'],
      strict: true,
      skipLibCheck: false,
      declaration: true,
      noEmit: true,
      allowImportingTsExtensions: true,
    }
    this.write('tsconfig.check.json', JSON.stringify({ compilerOptions, include }))
    try {
      await this.run('node', COMPILERS[version], '--project', 'tsconfig.check.json', '--pretty', 'false')
      return []
    } catch (error) {
      const errors = (error as { stdout: string }).stdout.match(/^.*error TS\d+.*/gm)
      if (!errors) throw error
      return errors.filter((line) => !/^node_modules\/(?!@?wireup\/)/.test(line))
    }
  }

  /** Starts a server, under the loader if it is TypeScript, and gives its answer to one request. */
  async ask(file: string, path: string): Promise<string> {
    const port = await freePort()
    const env = { ...SYSTEM_ENV, PORT: String(port) }
    const flags = file.endsWith('.ts') ? ['--import', this.spell('wireup/register')] : []
    const server = spawn('node', [...flags, file], { cwd: this.root, env })
    const closed = once(server, 'close')
    let errors = ''
    server.stderr.on('data', (chunk) => {
      errors += chunk
    })
    try {
      // It prints its address once it listens.
      await Promise.race([once(server.stdout, 'data'), closed])
      if (errors) throw new Error(errors)
      return await (await fetch(`http://localhost:${port}${path}`)).text()
    } finally {
      server.kill()
      await closed
    }
  }
}
