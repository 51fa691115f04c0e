// What `lz78` and `lzw` are: a trie that finds the phrases, and a coder that writes them.
#pragma once

#include "refrain/factorizer.hpp"

namespace refrain::lz78 {

/// The module for one of the two schemes.
Module trie_module(Scheme scheme, std::string summary, std::vector<std::string> examples);

}  // namespace refrain::lz78
