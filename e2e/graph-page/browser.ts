import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { type Browser, chromium } from 'playwright-core'
import { wireup } from '../../packages/cli/src/fixtures/wireup.ts'

export function launch(): Promise<Browser> {
  const executablePath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find((path) => existsSync(path))
  if (!executablePath) throw new Error('These tests need chromium on PATH.')
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
}

/** The graph of one of the command's fixtures. */
export async function graphOf(fixture: string, format: string): Promise<string> {
  const { code, stdout, stderr } = await wireup(['graph', fixture, '--format', format])
  if (code !== 0) throw new Error(stderr)
  return stdout
}
