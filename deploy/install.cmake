# What `cmake --install` and `cpack -G DEB` deliver.
include(GNUInstallDirs)

# The program writes its own man page and completion script, from the table that defines its options.
add_custom_command(TARGET pergola POST_BUILD BYPRODUCTS pergola.1 pergola.bash
                   COMMAND pergola help --man > pergola.1
                   COMMAND pergola help --bash > pergola.bash)

install(TARGETS pergola)
install(FILES ${PROJECT_BINARY_DIR}/pergola.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/pergola.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME pergola)
install(DIRECTORY deploy/systemd/ DESTINATION lib/systemd/system)
# Not under share/doc, which minimal systems leave out when they install a package.
install(DIRECTORY examples deploy/slurm DESTINATION ${CMAKE_INSTALL_DATADIR}/pergola USE_SOURCE_PERMISSIONS
        REGEX "/(\\.[^/]*|__pycache__|pergola-pictures)$" EXCLUDE)
set(documents ${CMAKE_INSTALL_DATADIR}/doc/pergola)
install(DIRECTORY docs/ DESTINATION ${documents})
install(FILES LICENSE DESTINATION ${documents} RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME pergola)
set(CPACK_PACKAGE_CONTACT "The Pergola authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Pergola runs graph rewriting programs, written in the Graph Transformation
control Algebra, on one machine or on a cluster.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "graphviz, libgvplugin-neato-layout8 | libgvc6")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, jupyter-notebook")
include(CPack)
