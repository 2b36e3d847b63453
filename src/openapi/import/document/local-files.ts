/** The files that a document on disk may refer to: those in one folder and its subfolders. */
export interface LocalFiles {
  /** The URL of the document itself, with symbolic links followed. */
  readonly documentUrl: string;
  /** A file's URL with symbolic links followed. It throws if that, or the URL as given, is outside the folder. */
  locate(url: URL): string;
  /** Reads a file that has been located. Undefined if it is larger than `maxBytes`. */
  read(url: string, maxBytes: number): Uint8Array | undefined;
}

/** Gives access to the files in `rootFolder`, which is the document's own folder by default. */
export async function openLocalFiles(document: URL | string, rootFolder?: URL | string): Promise<LocalFiles> {
  const fs: typeof import('node:fs') = await loadNodeModule('fs');
  const path: typeof import('node:path') = await loadNodeModule('path');
  const { fileURLToPath, pathToFileURL }: typeof import('node:url') = await loadNodeModule('url');

  const realPath = (given: URL | string): string => {
    try {
      return fs.realpathSync(given);
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      const shown = JSON.stringify(given instanceof URL ? fileURLToPath(given) : given);
      throw new Error(code === 'ENOENT' ? `there is no file or folder ${shown}` : message, { cause });
    }
  };
  const documentPath = realPath(document);
  const root = rootFolder === undefined ? path.dirname(documentPath) : realPath(rootFolder);
  const checkInside = (file: string): string => {
    const relative = path.relative(root, file);
    if (file === documentPath || (relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative)))
      return file;
    throw new Error(
      `it is outside the folder ${JSON.stringify(root)}. To allow it, name a folder that holds every file, with rootFolder or --root-folder`,
    );
  };

  return {
    documentUrl: pathToFileURL(documentPath).href,
    // The first check comes before any access, so that a document cannot learn which files exist elsewhere.
    locate: (url) => pathToFileURL(checkInside(realPath(checkInside(fileURLToPath(url))))).href,
    read(url, maxBytes) {
      const stats = fs.statSync(new URL(url));
      // Reading a pipe or a device might never end.
      if (!stats.isFile()) throw new Error('it is not a regular file');
      return stats.size > maxBytes ? undefined : fs.readFileSync(new URL(url));
    },
  };
}

/** Bundlers cannot follow this import, so the entry point still builds for browsers and edge runtimes. */
function loadNodeModule<Module>(name: string): Promise<Module> {
  const specifier = `node:${name}`;
  return import(/* webpackIgnore: true */ /* @vite-ignore */ specifier);
}
