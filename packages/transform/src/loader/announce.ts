import type { TransformResult } from '../transform.ts'

/** What the user, and `node --watch`, must hear of a file. */
export type News = Pick<TransformResult, 'warnings' | 'files' | 'folders'>

/** It must run on the main thread, which alone can talk to the watcher. */
export function announce({ warnings, files, folders }: News): void {
  for (const { message, code } of warnings) process.emitWarning(message, 'WireupWarning', code)
  if (process.env.WATCH_REPORT_DEPENDENCIES) process.send?.({ 'watch:require': [...files, ...folders] })
}
