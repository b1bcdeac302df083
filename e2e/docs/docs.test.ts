import { spawnSync } from 'node:child_process'
import { existsSync, globSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, it, onTestFinished } from 'vitest'

const root = join(import.meta.dirname, '../..')
const read = (path) => readFileSync(join(root, path), 'utf8')
const pages = globSync(['*.md', 'docs/*.md', '{packages,apps}/*/README.md'], { cwd: root }).sort()
const blocksOf = (page) => Array.from(read(page).matchAll(/^```ts\n(.*?)^```$/gms), ([, code]) => code)

// These need their platform's types, so e2e/platforms builds them with its own tools.
const PLATFORM_PAGES = ['docs/next.md', 'docs/cloudflare.md', 'docs/other-frameworks.md']
const pagesWithCode = pages.filter((page) => blocksOf(page).length > 0 && !PLATFORM_PAGES.includes(page))

// Each page is a program, so that one page's module augmentations don't reach another's.
it.each(pagesWithCode)('%s: the code type-checks', (page) => {
  // Inside the repository, so that imports resolve as they do for the workspaces.
  const folder = join(root, '.docs-check', page.replaceAll('/', '-'))
  onTestFinished(() => rmSync(join(root, '.docs-check'), { recursive: true }))
  mkdirSync(folder, { recursive: true })
  for (const [index, code] of blocksOf(page).entries()) {
    const named = code.match(/^\/\/ ([\w./-]+\.[mc]?tsx?)\b/)?.[1]
    const file = join(folder, named && !existsSync(join(folder, named)) ? named : `block-${index + 1}.ts`)
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, code)
  }
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    moduleDetection: 'force',
    target: 'esnext',
    types: ['node'],
    allowImportingTsExtensions: true,
    experimentalDecorators: read(page).includes('@nestjs/'),
  }
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
  const tsc = join(root, 'node_modules/typescript/bin/tsc')
  const { status, stdout } = spawnSync(process.execPath, [tsc, '-p', folder], { encoding: 'utf8' })
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' })
})

describe('the manual', () => {
  const anchorsOf = (page) =>
    Array.from(read(page).matchAll(/^#+ (.*)$/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )

  it('links only to files and headings that exist', () => {
    const broken = pages.flatMap((page) => {
      const prose = read(page).replace(/^```.*?^```$|`[^`\n]*`/gms, '')
      const links = Array.from(prose.matchAll(/\]\((?!\w+:)([^)]*)\)/g), ([, link]) => link)
      return links.flatMap((link) => {
        const [path, anchor] = link.split('#')
        const target = path ? join(dirname(page), path) : page
        return existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor))
          ? []
          : `${page}: ${link}`
      })
    })
    expect(broken).toEqual([])
  })

  it('has every page in the README', () => {
    expect(
      pages.filter((page) => page.startsWith('docs/') && !read('README.md').includes(`(${page})`)),
    ).toEqual([])
  })

  it("shows the demo's graph as it is", () => {
    const command = [
      join(root, 'dist/bin/wireup.mjs'),
      'graph',
      'apps/demo/src/container.ts',
      '--format',
      'mermaid',
    ]
    const { stdout } = spawnSync(process.execPath, command, { cwd: root, encoding: 'utf8' })
    expect(read('README.md').match(/^```mermaid\n(.*?)^```$/ms)[1]).toBe(stdout)
  })

  it('explains every error code', () => {
    const codes = read('packages/core/src/errors/wireup-error.ts').match(/(?<=^ {2}\| ')\w+/gm)
    const explained = read('docs/errors.md')
      .split('## Warnings')[0]
      .match(/(?<=^\| `)[A-Z_]+/gm)
    expect(explained.sort()).toEqual(codes.sort())
  })

  it('names every export of core', () => {
    const names = read('packages/core/src/index.ts')
      .replace(/from '.*'|\b(export|type)\b/g, '')
      .match(/\w+/g)
    expect(names.filter((name) => !new RegExp(`\`@?${name}\\b`).test(read('docs/api.md')))).toEqual([])
  })
})
