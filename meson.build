project('pyawmp', version: '0.1.0', meson_version: '>=1.3', default_options: ['buildtype=release'])

# Without both compilers, or with -Dfortran=disabled, the wheel is pure Python.
is_compiled = add_languages('c', 'fortran', required: get_option('fortran'), native: false)
python = import('python').find_installation(pure: not is_compiled)

install_subdir('pyawmp', install_dir: python.get_install_dir(), exclude_directories: ['__pycache__'])
# `awmp audit` reruns the archive from an installed package, and `awmp examples` copies both out.
install_subdir('examples', install_dir: python.get_install_dir() / 'pyawmp', exclude_directories: ['__pycache__'])
install_subdir('regression', install_dir: python.get_install_dir() / 'pyawmp')

if is_compiled
  subdir('fortran')
else
  warning('The Fortran is not being compiled: pyawmp will run on its Python back end, which is far slower.')
endif
