# Run through `npm run dist`, which builds first. See docs/releasing.md.
# Each target is made for x64 and for arm64, on a machine of that kind: npm installs native modules for no other.
appId: app.putaway.desktop
artifactName: ${productName}-${version}-${os}-${arch}.${ext}
icon: dist/assets/icon.png
directories:
  output: release
beforePack: ./scripts/lib/before-pack.mjs
extraMetadata:
  desktopName: putaway.desktop

# Every native module comes with Node-API binaries, which any Electron loads.
npmRebuild: false
files:
  - package.json
  - LICENSE
  - bin/**
  - dist/{assets,cli,desktop,renderer}/**
  # Made for the Node that built them.
  - "!dist/cli/**/*.cache"
  - "!**/node_modules/{node-addon-api,@parcel/watcher/src,better-sqlite3/{deps,src}}{,/**}"
  - "!**/node_modules/{@napi-rs,@node-rs,@parcel}/*-musl{,/**}"
  - "!**/node_modules/better-sqlite3/prebuilds/!(${platform}-${arch}).node"
  - "!**/node_modules/trash/lib/!(${os}*|*.js)"
asar:
  smartUnpack: false
asarUnpack:
  - "**/*.node"
  - "**/node_modules/trash/lib/*-trash?(.exe)"
extraResources:
  - from: build/bin
    to: bin

# Cookie encryption stays off: the window has no cookies, and it would ask for the keychain at every start.
electronFuses:
  # The command and the watcher's process run on it. docs/releasing.md says what that gives up.
  runAsNode: true
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableEmbeddedAsarIntegrityValidation: true
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  # Changing a fuse breaks the signature without which Apple silicon runs nothing.
  resetAdHocDarwinSignature: true

# Signed if CSC_LINK is set, and then notarised if the APPLE_ variables are.
mac:
  target: [dmg, zip]
  category: public.app-category.utilities
  hardenedRuntime: true
  extendInfo:
    # Shown in the prompt before the first look into such a folder.
    NSDesktopFolderUsageDescription: &why Putaway uploads and syncs only the files and folders that you choose.
    NSDocumentsFolderUsageDescription: *why
    NSDownloadsFolderUsageDescription: *why
    NSNetworkVolumesUsageDescription: *why
    NSRemovableVolumesUsageDescription: *why
    CFBundleDocumentTypes:
      - CFBundleTypeName: Torrent
        CFBundleTypeExtensions: [torrent]
        CFBundleTypeRole: Viewer
        LSHandlerRank: Alternate
      # Takes any drop on the app's icon, and is never chosen to open a file.
      - CFBundleTypeName: File or folder
        LSItemContentTypes: [public.data, public.directory]
        CFBundleTypeRole: Viewer
        LSHandlerRank: None
    # macOS lets an app be chosen only for a scheme that it declares.
    CFBundleURLTypes:
      - CFBundleURLName: Magnet link
        CFBundleURLSchemes: [magnet]
        CFBundleTypeRole: Viewer
        LSHandlerRank: Alternate

# Signed if WIN_CSC_LINK is set.
win:
  target: [nsis]
nsis:
  oneClick: true
  perMachine: false
  include: build/installer.nsh
  # The ledger may hold unfinished work.
  deleteAppDataOnUninstall: false

linux:
  target: [AppImage, deb, tar.gz]
  executableName: putaway
  syncDesktopName: true
  category: Network;FileTransfer
  synopsis: Unofficial client for put.io
appImage:
  # Without a version, an update keeps the name that menu entries and the login item hold.
  artifactName: ${productName}-${os}-${arch}.${ext}
  # The default is --no-sandbox.
  executableArgs: []
