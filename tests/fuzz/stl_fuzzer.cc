// Reads the bytes as an STL file, and repairs the surface. See ./run.

#include <cutwind/base/exceptions.h>

#include <cutwind/shapes/surface/landmarks.h>

#include <cstdint>
#include <cstdlib>

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace cutwind;
  try
    {
      const std::string_view bytes(reinterpret_cast<const char *>(data), size);
      const Surface surface(parse_stl(bytes, "a.stl"), {{1., 1., 1.}}, "a.stl");
      find_landmarks(surface);

      // The repaired surface is closed.
      surface.mesh.for_each_edge([](const auto &edge) {
        int excess = 0;
        for (const SurfaceMesh::HalfEdge &half : edge)
          excess += half.is_rising ? 1 : -1;
        if (excess != 0)
          std::abort();
      });
    }
  catch (const InputError &)
    {}
  return 0;
}
