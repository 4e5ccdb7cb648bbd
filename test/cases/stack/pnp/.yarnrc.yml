enableGlobalCache: false
enableImmutableInstalls: false
enableNetwork: false
enableTelemetry: false
globalFolder: .yarn/global
