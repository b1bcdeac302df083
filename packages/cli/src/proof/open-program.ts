import { existsSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import type { InstalledTypeScript } from '../typescript.ts'
import type { Checker, Enums, Node, Program, SourceFile, Type } from './compiler-api.ts'
import { openUnstable } from './unstable-api.ts'

interface Config {
  readonly fileNames: readonly string[]
  readonly options: { readonly checkJs?: boolean }
  readonly projectReferences?: readonly { readonly path: string }[] | undefined
}

/** For a project with no tsconfig.json: the options that come nearest to what the Node loader runs. */
const DEFAULT_ARGUMENTS = ['--module', 'preserve', '--target', 'esnext']

/** Opens the program that `entry` belongs to. Nothing is checked until it is asked about. */
export async function openProgram(typescript: InstalledTypeScript, entry: string): Promise<Program> {
  if (!typescript.isNative) return openClassic(await typescript.load(), entry)
  if (typescript.version.startsWith('7.0.')) {
    const modules = [await typescript.load('unstable/sync'), await typescript.load('unstable/ast')]
    return openUnstable({ ...modules[0], ...modules[1] }, entry)
  }
  return openNative({ ...(await typescript.load('sync')), ...(await typescript.load('ast')) }, entry)
}

interface ClassicApi extends Enums {
  readonly sys: object
  readonly JSDocParsingMode: { readonly ParseForTypeInfo: number }
  parseCommandLine(args: string[]): Config
  getParsedCommandLineOfConfigFile(path: string, overrides: object, host: object): Config | undefined
  createCompilerHost(options: object): object
  createProgram(
    roots: string[],
    options: object,
    host: object,
  ): { getTypeChecker(): Checker; getSourceFile(path: string): SourceFile | undefined }
}

function openClassic(ts: ClassicApi, entry: string): Program {
  const reader = { ...ts.sys, onUnRecoverableConfigFileDiagnostic(): void {} }
  const { fileNames, options } =
    configOf(entry, (path) => ts.getParsedCommandLineOfConfigFile(path, {}, reader)) ??
    ts.parseCommandLine(DEFAULT_ARGUMENTS)
  const host = { ...ts.createCompilerHost(options), jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo }
  const program = ts.createProgram([...fileNames, entry], options, host)
  const checker = program.getTypeChecker()
  return {
    enums: ts,
    checker,
    checksJavaScript: options.checkJs === true,
    sourceFiles: (paths) => paths.map((path) => program.getSourceFile(path)),
    typesAt: (nodes) => nodes.map((node) => checker.getTypeAtLocation(node)),
    membersOfUnion: (type) => (type as Type & { types: Type[] }).types,
    baseOfSubstitution: (type) => (type as Type & { baseType: Type }).baseType,
    close(): void {},
  }
}

interface NativeApi extends Enums {
  readonly API: new (options: {
    cwd: string
  }) => {
    parseCommandLine(args: string[]): Config
    parseConfigFile(path: string): Config
    createProgram(
      roots: string[],
      options: object,
    ): {
      getProject(): { checker: Checker & { getTypeAtLocation(nodes: readonly Node[]): Type[] } }
      getSourceFile: { gen(path: string): unknown }
    }
    batch<Result>(...requests: unknown[]): Result[]
    close(): void
  }
}

function openNative(ts: NativeApi, entry: string): Program {
  const session = new ts.API({ cwd: process.cwd() })
  const { fileNames, options } =
    configOf(entry, (path) => session.parseConfigFile(path)) ?? session.parseCommandLine(DEFAULT_ARGUMENTS)
  const program = session.createProgram([...fileNames, entry], options)
  const { checker } = program.getProject()
  return {
    enums: ts,
    checker,
    checksJavaScript: options.checkJs === true,
    sourceFiles: (paths) => session.batch(...paths.map((path) => program.getSourceFile.gen(path))),
    typesAt: (nodes) => checker.getTypeAtLocation(nodes),
    membersOfUnion: (type) => (type as Type & { getTypes(): Type[] }).getTypes(),
    baseOfSubstitution: (type) => (type as Type & { getBaseType(): Type }).getBaseType(),
    close: () => session.close(),
  }
}

/**
 * The nearest tsconfig.json, or the project among its references that lists `entry`. The references themselves
 * are not passed on, so that the compiler reads their sources, which is what runs, and needs none of them built.
 */
function configOf(entry: string, read: (path: string) => Config | undefined): Config | undefined {
  const nearest = nearestConfig(dirname(entry))
  const paths = new Set(nearest ? [nearest] : [])
  let first: Config | undefined
  for (const path of paths) {
    const config = existsSync(path) ? read(path) : undefined
    first ??= config
    if (config?.fileNames.some((name) => resolve(name) === entry)) return config
    for (const { path: other } of config?.projectReferences ?? [])
      paths.add(other.endsWith('.json') ? resolve(other) : resolve(other, 'tsconfig.json'))
  }
  return first
}

function nearestConfig(folder: string): string | undefined {
  const path = join(folder, 'tsconfig.json')
  if (existsSync(path)) return path
  return dirname(folder) === folder ? undefined : nearestConfig(dirname(folder))
}
