/** Loads an optional peer dependency. Its absence gives the command that installs it. */
export async function loadPeer<Module>(name: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    const { code, message } = cause as { code?: string; message?: string };
    if (!code?.endsWith('MODULE_NOT_FOUND') || !message?.includes(`'${name}'`)) throw cause;
    throw new Error(`This part of tool-mediator needs the package ${name}. Install it: npm install ${name}`, {
      cause,
    });
  }
}
