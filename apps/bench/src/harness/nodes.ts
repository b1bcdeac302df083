import { execFileSync, execSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import { scratchPath, writeScratch } from './scratch.ts'

/** The path and version of a major of Node. It is installed from npm, unless it is the one that is running. */
export function findNode(major: string): { path: string; version: string } {
  if (process.versions.node.startsWith(`${major}.`)) {
    return { path: process.execPath, version: process.versions.node }
  }
  // Outside the workspaces, where its `node` would compete with the one that npm scripts use.
  const folder = `node-${major}`
  const path = scratchPath(
    `${folder}/node_modules/node/bin/node${process.platform === 'win32' ? '.exe' : ''}`,
  )
  if (!existsSync(path)) {
    const manifest = { private: true, dependencies: { node: major }, allowScripts: { node: true } }
    const cwd = dirname(writeScratch(`${folder}/package.json`, JSON.stringify(manifest)))
    execSync('npm install --prefix . --no-audit --no-fund', { cwd, stdio: 'inherit' })
  }
  return { path, version: execFileSync(path, ['-p', 'process.versions.node'], { encoding: 'utf8' }).trim() }
}
