import { once } from 'node:events'
import { dirname, relative, resolve, sep } from 'node:path'
import { foundErrors, type Project } from './compiler.ts'

/** Editors and version control write several files at once. `tsc` waits as long. */
const QUIET_MS = 250
const INPUT = /\.([cm]?[jt]sx?|json)$/

/**
 * Builds now and after each change, with the status lines of `tsc --watch`. `build` adds the files that it read
 * to its second argument, and gives the number of errors.
 */
export async function watchRounds(
  readProjects: () => Project[],
  build: (projects: Project[], read: Set<string>) => number,
): Promise<void> {
  const { watch } = await import('chokidar')
  let projects = readProjects()
  let read = new Set<string>()
  let timer: NodeJS.Timeout | undefined

  const folders = () => projects.map(({ configPath }) => (configPath ? dirname(configPath) : process.cwd()))
  const isSkipped = (path: string) =>
    path.split(sep).includes('node_modules') ||
    folders().some((folder) => /(^|[\\/])\.[^.\\/]/.test(relative(folder, path)) && path.startsWith(folder))
  const watcher = watch(folders(), {
    ignoreInitial: true,
    ignored: (path) => !read.has(path) && isSkipped(path),
  })
  const watched = new Set(folders())

  const round = (status: string) => {
    if (process.stdout.isTTY && !projects.at(-1)?.options.preserveWatchOutput) console.clear()
    print(status)
    read = new Set()
    const errors = build(projects, read)
    // A project may take files from outside its folder.
    for (const path of [...folders(), ...[...read].filter((path) => !isSkipped(path)).map(dirname)]) {
      if ([...watched].some((folder) => `${path}${sep}`.startsWith(folder + sep))) continue
      watched.add(path)
      watcher.add(path)
    }
    console.log()
    print(foundErrors(errors))
  }

  const changed = new Set<string>()
  const rebuildIfAffected = () => {
    projects = readProjects()
    const listed = new Set(projects.flatMap(({ fileNames }) => fileNames.map((path) => resolve(path))))
    const isOutput = (path: string) =>
      projects.some(({ options }) =>
        [options.outDir, options.declarationDir].some(
          (out) => out && path.startsWith(resolve(`${out}`) + sep),
        ),
      )
    // What a round writes must not start another.
    const matters = (path: string) =>
      listed.has(path) || (!isOutput(path) && (read.has(path) || /\.json$|(?<!\.d)\.[cm]?tsx?$/.test(path)))
    const isAffected = [...changed].some(matters)
    changed.clear()
    if (isAffected) round('File change detected. Starting incremental compilation...')
  }
  watcher.on('error', (error) => console.error(`Could not watch for changes: ${(error as Error).message}`))
  watcher.on('all', (_, path) => {
    if (!INPUT.test(path)) return
    changed.add(resolve(path))
    clearTimeout(timer)
    timer = setTimeout(rebuildIfAffected, QUIET_MS)
  })
  await once(watcher, 'ready')
  round('Starting compilation in watch mode...')
}

function print(status: string): void {
  console.log(`${new Date().toLocaleTimeString()} - ${status}\n`)
}
