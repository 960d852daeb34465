// The forms that STL files have, and the refusal of damaged ones.
#include "../surfaces.h"

namespace cutwind::testing
{
  namespace
  {
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;

    /// Single precision holds its coordinates exactly.
    Triangles
    sample()
    {
      return cuboid({-1.5, 0., 0.25}, {2., 1024., 3.});
    }

    std::string
    error_of(const std::string &bytes)
    {
      try
        {
          parse_stl(bytes, "a.stl");
        }
      catch (const InputError &error)
        {
          return error.what();
        }
      return "no error";
    }

    TEST(Stl, ReadsBothForms)
    {
      std::string uncounted = binary_stl(sample());
      uncounted[80]         = '\0';
      for (const std::string &bytes : {ascii_stl(sample()),
                                       binary_stl(sample()),
                                       binary_stl(sample(), "solid part\n"),
                                       binary_stl(sample(), "solid") + '\n',
                                       uncounted})
        {
          const StlFile file = read_stl(SurfaceFile(bytes).path);
          EXPECT_EQ(file.triangles, sample());
          EXPECT_EQ(file.solids, std::vector<unsigned int>(12));
          EXPECT_THAT(file.solid_names, ElementsAre(""));
          EXPECT_THAT(file.bounding_box(),
                      ElementsAre(Coordinates{{-1.5, 0., 0.25}},
                                  Coordinates{{2., 1024., 3.}}));
        }
    }

    TEST(Stl, BearsTheHabitsOfExporters)
    {
      const StlFile file = parse_stl(
        "\xEF\xBB\xBF SOLID  left wall \r\n color 1 0 0\r\n"
        "FACET NORMAL -1.#IND nan 0\r\n\tOUTER LOOP\r\n"
        "VERTEX +1.0E+000 0 0\rVERTEX 1 1 0\rVERTEX 0 1. 0\rVERTEX 0 0 -.5\r"
        "ENDLOOP ENDFACET\r\nEND SOLID other\r\n\x1a",
        "a.stl");
      EXPECT_EQ(file.triangles,
                polygon({{1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, -0.5}}));
      EXPECT_THAT(file.solid_names, ElementsAre("left wall"));
    }

    TEST(Stl, NumbersSolidsByName)
    {
      const Triangles one = {sample()[0]};
      const StlFile   file =
        parse_stl(ascii_stl(one, "b") + ascii_stl({}, "none") +
                    ascii_stl(one, "a") + ascii_stl(one, "b"),
                  "a.stl");
      EXPECT_THAT(file.solid_names, ElementsAre("b", "none", "a"));
      EXPECT_THAT(file.solids, ElementsAre(0, 2, 0));
    }

    TEST(Stl, RefusesAFileThatIsCutOffAnywhere)
    {
      const std::string ascii = ascii_stl(sample());
      for (std::size_t n = 1; n < ascii.rfind("endsolid") + 8; ++n)
        EXPECT_THAT(error_of(ascii.substr(0, n)), HasSubstr("cut off")) << n;
      for (const std::string header : {"", "solid x"})
        for (std::size_t n = 1; n < 84 + 12 * 50; ++n)
          EXPECT_THAT(error_of(binary_stl(sample(), header).substr(0, n)),
                      HasSubstr("cut off"))
            << n;
    }

    TEST(Stl, NamesTheCauseOfARefusal)
    {
      EXPECT_EQ(error_of(""), "a.stl: the file is empty.");
      EXPECT_THAT(error_of(ascii_stl({})), HasSubstr("has no facets"));
      EXPECT_THAT(error_of(binary_stl({})), HasSubstr("has no facets"));
      EXPECT_THAT(error_of("<html>" + std::string(500, 'x')),
                  HasSubstr("no STL file"));
      EXPECT_THAT(error_of(binary_stl(sample()) + std::string(100, '\0')),
                  HasSubstr("announces 12 facets, but its size is that of 14"));
      EXPECT_EQ(error_of("solid\nfacet normal 0 0 1\nouter loop\n"
                         "vertex 0,5 0 0\n"),
                "a.stl:4: expected a finite number, but found \"0,5\".");

      Triangles broken = sample();
      broken[2][1][0]  = std::numeric_limits<double>::infinity();
      EXPECT_THAT(error_of(binary_stl(broken)), HasSubstr("facet 3 has a"));
      EXPECT_THAT(error_of(ascii_stl(broken)), HasSubstr("a finite number"));
    }

    TEST(Stl, ChecksTheFileBeforeReadingIt)
    {
      const SurfaceFile file("");
      std::filesystem::resize_file(file.path, StlFile::most_bytes + 1);
      EXPECT_THAT([&]() { read_stl(file.path); },
                  ::testing::ThrowsMessage<InputError>(HasSubstr("the limit")));
      EXPECT_THAT([&]() { read_stl(file.path + ".absent"); },
                  ::testing::ThrowsMessage<InputError>(
                    HasSubstr("no such file")));
    }
  } // namespace
} // namespace cutwind::testing
