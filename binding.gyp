{
  'targets': [
    {
      'target_name': 'spillway',
      'sources': ['<!@(node native/sources.js)'],
      'include_dirs': ['native', '<!(node -p "require(\'node-addon-api\').include_dir")'],
      'defines': [
        'NAPI_VERSION=8',
        'NAPI_CPP_EXCEPTIONS',
        'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
      ],
      'cflags!': ['-fno-omit-frame-pointer'],
      'cflags_cc!': ['-fno-exceptions', '-std=gnu++17'],
      # GCC 12 gives a false -Wrestrict for "text" + std::string.
      'cflags_cc': ['-std=c++20', '-fvisibility=hidden', '-Wall', '-Wextra', '-Wno-restrict'],
      # The ledger outlives a worker that loaded the addon, and so may a thread that closes a file.
      'ldflags': ['-Wl,-z,nodelete'],
    },
  ],
}
