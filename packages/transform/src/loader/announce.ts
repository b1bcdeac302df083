import { existsSync } from 'node:fs'
import type { CompiledFile } from './compile-file.ts'

/** What the user, and `node --watch`, must hear of a file. */
export type News = Pick<CompiledFile, 'warnings' | 'watched'>

/** It must run on the main thread, which alone can talk to the watcher. */
export function announce({ warnings, watched }: News): void {
  for (const { message, code } of warnings) process.emitWarning(message, 'WireupWarning', code)
  if (process.env.WATCH_REPORT_DEPENDENCIES && watched.length > 0)
    process.send?.({ 'watch:require': watched.filter((path) => existsSync(path)) })
}

/** A file may fail for what is in a file that it follows. Mending that one must restart the watcher. */
export function newsOfFailure(error: unknown): News {
  return { warnings: [], watched: (error as { files?: string[] } | undefined)?.files ?? [] }
}
