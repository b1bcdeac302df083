import { spawnSync } from 'node:child_process'
import { existsSync, globSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, it, onTestFinished } from 'vitest'
import { filesOf, read, root, writeFiles } from './pages.ts'

const pages = globSync(['*.md', 'docs/**/*.md', '{packages,apps}/*/README.md'], { cwd: root }).sort()

// These need their platform's types, so e2e/platforms builds them with its own tools.
const PLATFORM_PAGES = ['docs/next.md', 'docs/cloudflare.md', 'docs/other-frameworks.md']
const pagesWithCode = pages.filter((page) => filesOf(page).size > 0 && !PLATFORM_PAGES.includes(page))

// Each page is a program, so that one page's module augmentations don't reach another's.
it.each(pagesWithCode)('%s: the code type-checks', (page) => {
  // Inside the repository, so that imports resolve as they do for the workspaces.
  const folder = join(root, '.docs-check', page.replaceAll('/', '-'))
  onTestFinished(() => rmSync(join(root, '.docs-check'), { recursive: true }))
  writeFiles(page, folder)
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    moduleDetection: 'force',
    target: 'esnext',
    types: ['node'],
    allowImportingTsExtensions: true,
    experimentalDecorators: /@nestjs\/|'tsyringe'/.test(read(page)),
    erasableSyntaxOnly: page === 'docs/guide/environments.md',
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

  it('has a heading for each error and warning code, and for no other', () => {
    // A code is a member of a union, or is written where its error or warning is made.
    const written = /(?:(?<!\|)\| |Code = |warn\(|code: |Warning',)\s*'([A-Z][A-Z_]+)'/g
    const codes = globSync('packages/*/src/**/*.ts', { cwd: root })
      .filter((file) => !/\.test\.ts$|fixtures|conformance/.test(file))
      .flatMap((file) => Array.from(read(file).matchAll(written), ([, code]) => code))
      .filter((code) => !code.startsWith('ERR_')) // Node's own, which a waiting response imitates
    const explained = read('docs/errors.md').match(/(?<=^### )[A-Z_]+$/gm)
    expect(explained.sort()).toEqual([...new Set(codes)].sort())
  })

  it('names every export of core', () => {
    const names = read('packages/core/src/index.ts')
      .replace(/from '.*'|\b(export|type)\b/g, '')
      .match(/\w+/g)
    expect(names.filter((name) => !new RegExp(`\`@?${name}\\b`).test(read('docs/api.md')))).toEqual([])
  })
})
