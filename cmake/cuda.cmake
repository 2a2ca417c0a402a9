target_sources(s3q PRIVATE host/no_cuda.cpp)
