import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Project } from '../toolchains/project.ts'

/** A path in the packages that this folder installs. */
export const platformTool = (path: string) => join(import.meta.dirname, 'node_modules', path)

/** These tools send no telemetry, look for no update, and fetch no sample of `request.cf`. */
const OFFLINE = {
  NEXT_TELEMETRY_DISABLED: '1',
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
}

/** The blocks of a page of the manual that name a file in their first line, by that name. */
export function filesOf(page: string): Record<string, string> {
  const text = readFileSync(join(import.meta.dirname, '../../docs', page), 'utf8')
  const blocks = text.matchAll(/^```\w+\n(\/\/ (\S+)\n.*?)^```$/gms)
  return Object.fromEntries(Array.from(blocks, ([, code, name]) => [name, code]))
}

/**
 * A project made of the files that a page of the manual shows. It lies in this folder, since Turbopack reads
 * nothing outside a repository.
 */
export function projectOf(page: string, files: Record<string, string> = {}): Project {
  const project = new Project(undefined, { ...filesOf(page), ...files }, join(import.meta.dirname, '.work-'))
  Object.assign(project.env, OFFLINE, { NODE_ENV: undefined, XDG_CONFIG_HOME: project.path('.config') })
  return project
}

/** Gives the status and the text of each answer of a server on the loopback interface. */
export function clientOf(port: number | string) {
  return async (path: string, body?: string): Promise<[number, string]> => {
    const headers = { 'content-type': 'application/octet-stream' }
    const init = body === undefined ? {} : { method: 'POST', body, headers }
    const response = await fetch(`http://127.0.0.1:${port}${path}`, init)
    return [response.status, await response.text()]
  }
}
