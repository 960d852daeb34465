#include <cutwind/base/text.h>

#include <cutwind/study/resume.h>

#include "../expression/refusal.h"
#include "../formats/scratch_folder.h"
#include "samples.h"

namespace cutwind::input_tests
{
  namespace
  {
    using Texts = std::vector<std::string>;
    using Cells = std::array<unsigned int, 3>;

  } // namespace

  class ShapeFileSettings : public testing::Test
  {
  protected:
    ShapeFileSettings()
    {
      folder.write("scan.raw",
                   std::string(40000, '\0') + std::string(120000, '\7'));
      folder.write("scan.mhd",
                   "NDims = 3\nDimSize = 80 40 50\nElementType = "
                   "MET_UCHAR\nElementSpacing = 0.5 0.5 0.5\nElementDataFile "
                   "= scan.raw\n");
    }

    ParameterFile
    scan(const Texts &overrides = {}) const
    {
      return ParameterFile::read(
        folder.write("scan.prm",
                     "set Geometry/File = scan.mhd\nset Geometry/Fluid = "
                     "0\nset Study/Kind = geometry"),
        overrides,
        choices);
    }

    /// A tetrahedron of volume 8, whose facets have no common orientation.
    ParameterFile
    surface(const Texts &overrides = {}) const
    {
      const Texts vertices = {"1 1 1", "9 1 1", "1 4 1", "1 1 3"};
      std::string text     = "solid a\n";
      for (unsigned int f = 0; f < 4; ++f)
        text += concatenate("facet normal 0 0 0\nouter loop\nvertex ",
                            vertices[f],
                            "\nvertex ",
                            vertices[(f + 1) % 4],
                            "\nvertex ",
                            vertices[(f + 2) % 4],
                            "\nendloop\nendfacet\n");
      return read_text("set Study/Kind = geometry\nset Geometry/File = " +
                         folder.write("a.STL", text + "endsolid a\n"),
                       overrides);
    }

    ScratchFolder folder;
  };

  TEST_F(ShapeFileSettings, TheBoxAndTheMeshFollowFromAnImage)
  {
    const Parameters p = scan().parameters();
    EXPECT_EQ(p.dimension, 3U);
    EXPECT_EQ(p.mesh.lower_corner, Coordinates());
    EXPECT_EQ(p.mesh.upper_corner, (Coordinates{{40., 20., 25.}}));
    EXPECT_EQ(p.mesh.cells, (Cells{{40, 20, 25}}));
    EXPECT_TRUE(scan().warnings().empty());

    EXPECT_EQ(scan({"Mesh/Cells=16"}).parameters().mesh.cells,
              (Cells{{16, 8, 10}}));
    EXPECT_EQ(scan({"Mesh/Cell size=5"}).parameters().mesh.cells,
              (Cells{{8, 4, 5}}));
    EXPECT_EQ(scan().parameters({8, {}}).mesh.cells, (Cells{{8, 4, 5}}));

    const Parameters slice =
      scan({"Geometry/Crop=10 to 30, 0 to 40, 12 to 13", "Geometry/Scale=2"})
        .parameters();
    EXPECT_EQ(slice.dimension, 2U);
    EXPECT_EQ(slice.mesh.upper_corner, (Coordinates{{40., 80., 1.}}));
  }

  TEST_F(ShapeFileSettings, TheBoxAndTheMeshFollowFromASurface)
  {
    const Parameters p = surface({"Geometry/Scale=2"}).parameters();
    EXPECT_EQ(p.dimension, 3U);
    EXPECT_EQ(p.mesh.lower_corner, (Coordinates{{2., 2., 2.}}));
    EXPECT_EQ(p.mesh.upper_corner, (Coordinates{{18., 8., 6.}}));

    const auto n_cells = [](const Cells &n) { return 1. * n[0] * n[1] * n[2]; };
    EXPECT_NEAR(n_cells(p.mesh.cells) / 6., 1e4, 1e3);
    EXPECT_NEAR(n_cells(
                  surface({"Geometry/Fluid=outside"}).parameters().mesh.cells) *
                  5. / 6.,
                1e4,
                1e3);
  }

  TEST_F(ShapeFileSettings, TheResolvedFileHoldsInAnyFolder)
  {
    const ParameterFile file = scan();
    EXPECT_EQ(defining_settings(read_text(file.resolved()).parameters()),
              defining_settings(file.parameters()));
  }

  TEST_F(ShapeFileSettings, AResumedRunKnowsTheFileByItsContent)
  {
    const CheckpointHeader header = defining_settings(scan().parameters());
    std::filesystem::copy(folder.path("scan.mhd"), folder.path("moved.mhd"));
    EXPECT_EQ(
      changed_settings(
        header,
        scan({"Geometry/File=" + folder.path("moved.mhd")}).parameters()),
      "");

    folder.write("scan.raw",
                 std::string(40001, '\0') + std::string(119999, '\7'));
    EXPECT_NE(
      changed_settings(header, scan().parameters()).find("Geometry/File was"),
      std::string::npos);
  }

  TEST_F(ShapeFileSettings, AreRefusedWithTheCause)
  {
    const std::string values = "0 (25%), 7 (75%)";
    const std::vector<std::pair<std::string, std::string>> cases = {
      {"Geometry/Fluid=1 to 6", "selects no voxel. The image has " + values},
      {"Geometry/Fluid=inside", values},
      {"Geometry/Fluid=7 to 0", "empty"},
      {"Geometry/Crop=0 to 81, 0 to 1, 0 to 1", "reaches to 81 in x"},
      {"Geometry/Crop=0 to 8, 0 to 8", "third range"},
      {"Dimension=2", "one slice"},
      {"Mesh/Cells=1", "80 voxels long"},
      {"Mesh/Cell size=0.007", "1/64"},
      {"Boundaries/Inlets=inlet", "Without an STL file"}};
    for (const auto &row : cases)
      expect_refusal([&]() { scan({row.first}); }, {row.second});
    expect_refusal([&]() { surface({"Geometry/Fluid=0"}); },
                   {"inside or outside"});
    expect_refusal([&]() { surface({"Dimension=2"}); }, {"the shape is 3D"});
  }
} // namespace cutwind::input_tests
