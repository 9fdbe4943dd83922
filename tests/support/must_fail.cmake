# Passes if the list COMMAND fails and prints the pattern EXPECTED. CTest can check only one of them.
execute_process(COMMAND ${COMMAND} RESULT_VARIABLE status OUTPUT_VARIABLE output ERROR_VARIABLE output)
if(status EQUAL 0 OR NOT output MATCHES "${EXPECTED}")
    message(FATAL_ERROR "Expected a failure with \"${EXPECTED}\", but found status ${status} and:\n${output}")
endif()
