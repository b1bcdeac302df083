#!/usr/bin/env node
// npm links a command only if its file is there at install time, which in a workspace is before the build.
import '../dist/main.js'
