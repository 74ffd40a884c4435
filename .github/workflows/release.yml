name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  # Rokit and Aftman pick `luaux-<version>-<os>-<arch>.zip`, with the program alone at its root.
  build:
    strategy:
      matrix:
        include:
          # A Linux program needs the glibc that it was built with, so these runners are the oldest there are.
          - { runner: ubuntu-22.04, platform: linux-x86_64, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, platform: linux-aarch64, target: aarch64-unknown-linux-gnu }
          - { runner: macos-latest, platform: macos-x86_64, target: x86_64-apple-darwin }
          - { runner: macos-latest, platform: macos-aarch64, target: aarch64-apple-darwin }
          - { runner: windows-latest, platform: windows-x86_64, target: x86_64-pc-windows-msvc, suffix: .exe, flags: -C target-feature=+crt-static }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - name: The tag is the version
        run: grep -qx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: rustup update stable && rustup target add ${{ matrix.target }}
      - run: cargo build --profile dist --locked --target ${{ matrix.target }}
        env:
          RUSTFLAGS: ${{ matrix.flags }}
      - run: 7z a "luaux-${GITHUB_REF_NAME#v}-${{ matrix.platform }}.zip" ./target/${{ matrix.target }}/dist/luaux${{ matrix.suffix }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: luaux-*.zip

  extension:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: npm ci --ignore-scripts && npm run package
        working-directory: editors/vscode
      - uses: actions/upload-artifact@v4
        with:
          name: extension
          path: editors/vscode/*.vsix

  publish:
    needs: [build, extension]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes --prerelease="$IS_PRERELEASE" ./*.zip ./*.vsix
        env:
          # As in v0.2.0-rc.1.
          IS_PRERELEASE: ${{ contains(github.ref_name, '-') }}
          GH_TOKEN: ${{ github.token }}
