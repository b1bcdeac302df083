import { execFile } from 'node:child_process'
import { cp, mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { expect, it, onTestFinished } from 'vitest'
import { platforms } from './fixtures/apps.ts'

const run = promisify(execFile)
const here = (path: string) => fileURLToPath(new URL(path, import.meta.url))
const installed = (name: string) => here(`../../../node_modules/${name}`)
const nest =
  process.env.NEST_MAJOR === '11' ? here('../../nest-11/node_modules/@nestjs') : installed('@nestjs')

it.each(['commonjs', 'module'])(
  'runs in a %s app that plain tsc compiled',
  { timeout: 120_000 },
  async (type) => {
    const cwd = await mkdtemp(join(tmpdir(), 'wireup-nest-'))
    onTestFinished(() => rm(cwd, { recursive: true }))
    await cp(here('fixtures/tsc-app'), cwd, { recursive: true })
    await writeFile(join(cwd, 'package.json'), JSON.stringify({ type }))
    // The bridge is copied, as a link would lead it back to the workspace's Nest.
    for (const part of ['dist', 'package.json']) {
      await cp(here(`../${part}`), join(cwd, 'node_modules/@wireup/nest-bridge', part), { recursive: true })
    }
    for (const name of ['@nestjs', '@types', '@wireup/core', 'rxjs']) {
      const link = join(cwd, 'node_modules', name)
      await mkdir(dirname(link), { recursive: true })
      await symlink(name === '@nestjs' ? nest : installed(name), link, 'junction')
    }

    await run(process.execPath, [installed('typescript/bin/tsc')], { cwd })
    for (const platform of platforms) {
      const { stdout } = await run(process.execPath, ['main.js', platform], { cwd })
      expect(stdout).toBe('committed\nGET Hello, Ada\n')
    }
  },
)
