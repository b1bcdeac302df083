import type { CompilerOptions, OutputFile, Overlay } from '@wireup/transform/internal'

/** What a tsconfig.json, or a command line, asks to have compiled. */
export interface Project {
  /** Absent where the files are named on the command line. */
  configPath?: string
  fileNames: string[]
  options: CompilerOptions
  projectReferences?: { path: string }[]
  /** Those in the tsconfig.json or the command line itself. */
  errors: unknown[]
}

/** What a watcher is to build. */
export interface Watched {
  /** As for `tsc`. */
  args: string[]
  /** Reads the projects afresh, each after those that it references. */
  projects(): Project[]
  /** Takes JavaScript and maps in the disk's place, so that nothing ever runs them unwired. */
  hold(path: string, text: string): void
  /** Ends a round by wiring and writing what is held. Gives the number of errors that this adds. */
  finish(failed: boolean): number
}

/** The project's TypeScript. The API of 7.1 shares nothing with that of 5.9 and 6, and 7.0 has only its command. */
export interface Compiler {
  parseArguments(args: string[]): Project
  /** `overrides` are options from the command line. */
  readProject(configPath: string, overrides: CompilerOptions): Project
  /** The project of a command line that names its files, if that takes more than parsing it. */
  readFiles?(parsed: Project): Project
  /** Reads the project through the overlay, and then emits the JavaScript of the sources that `choose` gives. */
  emit(project: Project, overlay: Overlay, choose: () => string[]): OutputFile[]
  /** Builds now and after every change, printing what `tsc --watch` prints. */
  watch(watched: Watched): void | Promise<void>
}

export function foundErrors(count: number): string {
  return `Found ${count} ${count === 1 ? 'error' : 'errors'}. Watching for file changes.`
}
