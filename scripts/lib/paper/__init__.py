"""The experiments of Engwer, May, Nüßing and Streitbürger; see doc/paper.md."""
