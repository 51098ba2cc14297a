project('pyawmp', 'c', version: '0.1.0', meson_version: '>=1.3', default_options: ['buildtype=release'])

python = import('python').find_installation(pure: false)

install_subdir('pyawmp', install_dir: python.get_install_dir(), exclude_directories: ['__pycache__'])
# `awmp audit` reruns the archive from an installed package.
install_subdir('regression', install_dir: python.get_install_dir() / 'pyawmp')

if add_languages('fortran', required: get_option('fortran'), native: false)
  subdir('fortran')
else
  warning('No Fortran compiler: pyawmp will run on its Python back end, which is far slower.')
endif
