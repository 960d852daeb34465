// Reads the bytes as an STL file, and repairs the surface. See ./run.

#include <cutwind/base/exceptions.h>

#include <cutwind/shapes/surface/landmarks.h>

#include <sys/mman.h>
#include <zlib.h>

#include <cstdint>
#include <cstdlib>
#include <fstream>

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace cutwind;
  static const std::string path =
    concatenate("/proc/self/fd/", memfd_create("a.stl", 0));

  // The size chooses the form and the fluid. Bytes that are not packed here may
  // be gzip data themselves.
  if (size % 2 == 0)
    std::ofstream(path, std::ios::binary)
      .write(reinterpret_cast<const char *>(data),
             static_cast<std::streamsize>(size));
  else
    {
      gzFile file = gzopen(path.c_str(), "wb1");
      gzwrite(file, data, size);
      gzclose(file);
    }
  GeometryParameters::Fluid fluid;
  if (size % 3 == 0)
    fluid.point = {{0.2, 0.2, 0.2}};

  try
    {
      const Surface surface(read_stl(path), {{1., 1., 1.}}, "a.stl", fluid);
      find_landmarks(surface);

      // The bodies are closed.
      surface.mesh.for_each_edge([&](const auto &edge) {
        int excess = 0;
        for (const SurfaceMesh::HalfEdge &half : edge)
          excess += half.is_rising ? 1 : -1;
        if (excess != 0 && !surface.is_baffle(edge[0].facet))
          std::abort();
      });
    }
  catch (const InputError &)
    {}
  return 0;
}
