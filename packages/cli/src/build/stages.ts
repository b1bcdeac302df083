import { resolve } from 'node:path'
import { type CommandLine, configIn } from './command-line.ts'
import type { Project } from './compiler.ts'

/** One run of `tsc`. */
export interface Stage {
  args: string[]
  /** Those that no earlier stage has built. */
  projects: Project[]
}

/**
 * Under `noEmitOnError`, the transform reads a project before `tsc` writes it, and needs the declarations of its
 * references for that. So those are built first. Otherwise, one run builds everything.
 */
export function stagesOf({ args, projects: read, argsFor }: CommandLine): Stage[] {
  const projects = read()
  if (!argsFor || !projects.some(({ options }) => options.noEmitOnError)) return [{ args, projects }]
  const levels = new Map<string, number>()
  const stages: Project[][] = []
  for (const project of projects) {
    const below = (project.projectReferences ?? []).map(({ path }) => levels.get(configIn(path)) ?? -1)
    const level = Math.max(-1, ...below) + 1
    levels.set(resolve(project.configPath ?? ''), level)
    stages[level] = [...(stages[level] ?? []), project]
  }
  return stages.map((projects, level) => ({
    args: level === stages.length - 1 ? args : argsFor(projects),
    projects,
  }))
}
