export const SOURCE_FILE = /\.(?:[cm]?[jt]s|[jt]sx)$/
export const TYPESCRIPT_FILE = /\.(?:[cm]?ts|tsx)$/
export const DECLARATION_FILE = /\.d\.[cm]?ts$/
export const COMMONJS_FILE = /\.c[jt]s$/

/** TypeScript or JSX. */
export function needsCompiling(path: string): boolean {
  return TYPESCRIPT_FILE.test(path) || path.endsWith('.jsx')
}

/** Installed packages are built already, with the transform if they needed it. */
export function isDependency(path: string): boolean {
  return /[\\/]node_modules[\\/]/.test(path)
}

/** Whether a tool should show a file to the transform. */
export function isProjectSource(path: string): boolean {
  return SOURCE_FILE.test(path) && !path.startsWith('\0') && (needsCompiling(path) || !isDependency(path))
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?(?:\/|$)/.test(specifier)
}
