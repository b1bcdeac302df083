import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { NODES, Project, workspaceTool } from '../toolchains/project.ts'

/** A project with the adapters installed as a user has them, so that their inner files can't be named. */
export function projectWithAdapters(files: Record<string, string>, compilerOptions: object = {}): Project {
  const project = new Project(undefined, {
    ...files,
    'tsconfig.json': JSON.stringify({
      compilerOptions: {
        strict: true,
        declaration: true,
        noEmit: true,
        skipLibCheck: true,
        module: 'nodenext',
        target: 'esnext',
        types: ['node'],
        ...compilerOptions,
      },
    }),
  })
  for (const framework of ['fastify', 'express', 'hono']) {
    project.link(framework, workspaceTool)
    for (const part of ['package.json', 'dist']) {
      const from = join(import.meta.dirname, '../../packages', framework, part)
      cpSync(from, project.path(`node_modules/@wireup/${framework}/${part}`), { recursive: true })
    }
  }
  // Copied, since a declaration file can't name a type that is behind a link.
  for (const name of ['@types/express', '@types/express-serve-static-core', '@types/qs']) {
    cpSync(workspaceTool(name), project.path(`node_modules/${name}`), { recursive: true })
  }
  project.link('@types/body-parser', workspaceTool)
  return project
}

/** The compiler's errors, each with the lines that explain it. */
export async function compile(project: Project, typescript: string, config = '.'): Promise<string[]> {
  const { stdout, stderr } = await project.attempt(NODES['24'], join(typescript, 'bin/tsc'), '-p', config)
  return `${stdout}${stderr}`.split(/\n(?=\S)/).filter((error) => error.trim())
}
