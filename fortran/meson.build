fortran = meson.get_compiler('fortran')

kernels = files(
  'base/binomials.f90',
  'base/block_math.f90',
  'base/gauss_legendre.f90',
  'base/heapsort.f90',
  'base/kinds.f90',
  'base/panels.f90',
  'base/roots.f90',
  'base/simplex.f90',
  'base/status.f90',
  'cla/cla_accuracy.f90',
  'cla/cla_adaptive.f90',
  'cla/cla_bias.f90',
  'cla/cla_converged.f90',
  'cla/cla_edge.f90',
  'cla/cla_grid.f90',
  'cla/cla_legacy.f90',
  'cla/cla_model.f90',
  'cla/cla_percentile.f90',
  'cla/cla_posterior.f90',
  'cla/cla_productivities.f90',
  'cla/cla_profile.f90',
  'cla/cla_quick_fit.f90',
  'cla/cla_range.f90',
  'cla/cla_soundness.f90',
  'slas/crowding.f90',
  'slas/kalman_filters.f90',
  'slas/production_fit.f90',
  'slas/safe_catch.f90',
  'slas/weighted_percentile.f90',
  'stocks/age_sex.f90',
  'stocks/age_structured.f90',
  'stocks/delay_difference.f90',
  'stocks/individuals.f90',
  'stocks/die_offs.f90',
  'stocks/inertia.f90',
  'stocks/mixed_stocks.f90',
  'stocks/multi_stock.f90',
  'stocks/steady_harvest.f90',
  'surveys/random_streams.f90',
  'surveys/sightings.f90',
)
bindings = files(
  'bindings/age_sex_stocks.f90',
  'bindings/awmp_stocks.f90',
  'bindings/cla.f90',
  'bindings/multi_stocks.f90',
  'bindings/rmp_stocks.f90',
  'bindings/slas.f90',
  'bindings/small_stocks.f90',
  'bindings/surveys.f90',
)

# -frecursive keeps every local on the stack, for threads. -nostdinc keeps glibc's vector maths
# out (see base/block_math.f90). Without -fno-trapping-math, `merge` is not vectorised. Unroll-and-jam
# would serialise the lanes of a recurrence.
fortran_args = fortran.get_supported_arguments(
  '-std=f2018', '-frecursive', '-fstack-arrays', '-nostdinc', '-fno-trapping-math', '-fno-loop-unroll-and-jam',
)

# `pyawmp.kernels` picks the widest of these that the processor has.
instruction_sets = {'baseline': []}
if host_machine.cpu_family() == 'x86_64' and fortran.get_id() == 'gcc'
  avx2 = ['-mavx2', '-mfma']
  instruction_sets += {
    'avx2': avx2,
    'avx512': avx2 + ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw', '-mprefer-vector-width=512'],
  }
endif

# Meson refuses absolute include directories inside the tree, where .venv is.
numpy_include = run_command(python, '-c', 'import numpy; print(numpy.get_include())', check: true).stdout().strip()
f2py_include = run_command(python, '-c', 'import numpy.f2py as f; print(f.get_include())', check: true).stdout().strip()
f2py_support = custom_target(
  output: 'fortranobject.c',
  command: [python, '-c', 'import shutil, sys; shutil.copy(*sys.argv[1:])', f2py_include / 'fortranobject.c', '@OUTPUT@'],
)

foreach name, flags : instruction_sets
  # Installed too, for programs that call CATCHLIMIT.
  core = static_library(
    'pyawmp_' + name,
    kernels + files('bindings/catchlimit.f90'),
    fortran_args: fortran_args + flags,
    pic: true,
    install: true,
    install_dir: python.get_install_dir() / 'pyawmp/kernels',
  )
  module = '_core_' + name
  wrappers = custom_target(
    input: bindings,
    output: [module + 'module.c', module + '-f2pywrappers2.f90'],
    command: [
      python, '-m', 'numpy.f2py', '@INPUT@', '-m', module, '--quiet', '--lower',
      '--f2cmap', files('bindings/kind_map'), '--build-dir', '@OUTDIR@',
    ],
  )
  python.extension_module(
    module,
    bindings + [wrappers, f2py_support],
    link_with: core,
    c_args: ['-I' + numpy_include, '-I' + f2py_include, '-DNPY_NO_DEPRECATED_API=NPY_1_23_API_VERSION'],
    fortran_args: fortran_args + flags,
    link_language: 'fortran',
    install: true,
    subdir: 'pyawmp/kernels',
  )
endforeach
