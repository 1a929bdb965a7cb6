# Finds the libraries, and says how to install one that is missing.

macro(dynsub_require_found found what debian conda)
  if(NOT ${found})
    message(FATAL_ERROR "dynsub needs ${what}, and did not find it. To install it:\n"
      "  on Debian or Ubuntu:  sudo apt-get install ${debian}\n"
      "  with conda:           conda install -c conda-forge ${conda}\n"
      "docs/library.md has one command for all the libraries.")
  endif()
endmacro()

macro(dynsub_find_package package debian conda)
  find_package(${package} QUIET)
  dynsub_require_found(${package}_FOUND ${package} "${debian}" ${conda})
endmacro()

macro(dynsub_find_header folder header debian conda)
  find_path(${folder} ${header})
  dynsub_require_found(${folder} ${header} "${debian}" ${conda})
endmacro()
