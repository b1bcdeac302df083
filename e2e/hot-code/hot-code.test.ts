import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { NODES, workspaceTool } from '../toolchains/project.ts'

// In the usual run, few tests use a plan often enough to compile it, and which do is chance.
test.each(['always', 'never'])(
  "the conformance suites and the verdict's model pass where plans are %s compiled",
  async (mode) => {
    const args = [workspaceTool('vitest/vitest.mjs'), 'run', '--project', `*-${mode}`, '--no-color']
    const { stdout } = await promisify(execFile)(NODES['24'], args, { cwd: import.meta.dirname }).catch(
      ({ stdout, stderr }) => expect.fail(stdout + stderr),
    )
    expect(stdout).toMatch(/Tests +\d{4} passed/)
  },
  900_000,
)
