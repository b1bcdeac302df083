import { statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { readSourceFolder } from '../project/source-folder.ts'
import { specifierOf } from '../signature/import-path.ts'
import { quote } from '../signature/output.ts'
import { definitionOf } from '../source/definitions.ts'
import { stringOf } from '../source/nodes.ts'
import type { Plan } from './plan.ts'

/** Replaces each `discover('./folder')` with that folder's modules, and returns the folders that it read. */
export function expandDiscover({ module, output }: Plan): string[] {
  const { file } = module
  const here = dirname(file.path)
  return module.calls.flatMap(({ call, name }) => {
    if (name !== 'discover') return []
    const refuse = (cause: string, fix: string) => file.error('DISCOVER_FOLDER', call, cause, fix)
    const [argument, extra] = call.arguments
    const written = argument && !extra ? stringOf(definitionOf(argument)) : undefined
    if (written === undefined) {
      const cause = '`discover` reads its folder during the build, so it takes one fixed string.'
      throw refuse(cause, "write the path out, as in `discover('./services')`.")
    }
    const folder = resolve(here, written)
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      throw refuse(
        `There is no folder at ${folder}.`,
        "give a folder's path from this file, with no wildcards.",
      )
    }
    const { files, folders } = readSourceFolder(folder)
    const modules = files
      .filter((path) => path !== file.path)
      .map((path) => output.namespace(specifierOf(module, path)))
    const where = `${quote(written)}, ${quote(file.at(call))}`
    output.text.update(
      call.start,
      call.end,
      `${output.helper('discovered')}([${modules.join(', ')}], ${where})`,
    )
    return folders
  })
}
