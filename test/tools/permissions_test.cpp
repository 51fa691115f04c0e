// Who may read what the commands write.
#include <random>

#include "tools/sample.hpp"

namespace refrain::test {
namespace {

struct Owned : Sample {
  [[nodiscard]] bool can(const std::string& script, const std::string& need) const {
    const bool works = shell("touch probe; trap 'rm probe' EXIT; " + script).status == 0;
    if (!works) WARN("skipped, since it needs " << need);
    return works;
  }
  [[nodiscard]] bool has_acls() const { return can("setfacl -m u:1001:r probe", "setfacl and ACLs"); }
  [[nodiscard]] bool has_other_users() const {
    return can("chown 1001:2001 probe; setpriv --reuid 1001 --regid 2001 --clear-groups true", "root");
  }
};

// Each makes `out` from `data` or `packed.rfn`, as a new file and not as a copy.
const Words deriving_commands{"refrain extract packed.rfn -o out",  "refrain index save data -o out",
                              "refrain index sa data -o out",       "refrain factorize -a lz78 data -o out",
                              "refrain compare -1 data --html out", "refrain -t --stats out packed.rfn",
                              "refrain --append out data",          "refrain -o out <data"};

std::string random_permissions(std::mt19937_64& random) {
  const auto pick = [&](const Words& choices) { return choices[random() % choices.size()]; };
  const auto rights = [&] { return pick({"-", "r", "r", "rw"}); };
  std::string acl = "u::rw,g::" + rights() + ",o::" + rights();
  if (random() % 2 == 0) return acl;
  for (const std::string name : {"u:1001", "u:1002", "g:2001", "g:2002"}) {
    if (random() % 3 == 0) acl += "," + name + ":" + rights();
  }
  return acl + ",m::" + rights();
}

}  // namespace

TEST_CASE_METHOD(Sample, "a new file is no more open than its input or the umask", "[cli][permissions]") {
  for (const std::string& command : deriving_commands) {
    CAPTURE(command);
    CHECK(shell("made() { umask $1; chmod $2 data packed.rfn; " + command +
                " >/dev/null; stat -c %a out; rm out; }; made 022 600; made 002 440; made 027 755")
              .out == "600\n640\n640\n");
  }
}

TEST_CASE_METHOD(Sample, "every input limits the permissions of the output", "[cli][permissions]") {
  REQUIRE(shell(R"(
    chmod 644 data; cp data secret; chmod 600 secret; refrain --ref secret data -o patch; chmod 644 patch
    echo 0 >list; chmod 600 list; mkfifo -m 600 fifo)"));
  for (const std::string command :
       {"refrain --ref secret data -o out", "refrain -d --ref secret patch -o out",
        "refrain extract --ref secret patch -o out", "refrain --append out --ref secret data",
        "refrain --append out data secret", "refrain -t --ref secret patch --stats out",
        "refrain index locate --patterns list data -o out", "refrain compare -1 data secret --html out",
        "cat data >fifo & refrain fifo -o out", "cp secret out; cat data | refrain -fo out"}) {
    CAPTURE(command);
    CHECK(shell("umask 022; " + command + " >/dev/null; stat -c %a out; rm out").out == "600\n");
  }
  // A reference that is read-only takes nothing away, and an archive that exists keeps its permissions.
  CHECK(shell(R"(
    umask 022; refrain --append old data; refrain --append old secret
    chmod 444 secret; chmod 775 data; refrain --ref secret data; stat -c %a old data.rfn)")
            .out == "644\n775\n");
}

TEST_CASE_METHOD(Owned, "ACLs come from the folder, or from the file that is copied", "[cli][permissions]") {
  if (!has_acls()) return;
  CHECK(shell(R"(
    umask 022; same() { diff <(getfacl -cn $1) <(getfacl -cn $2); }
    for acl in o::- u:1001:rwx,g::-,o::-; do
      mkdir in; setfacl -dm $acl in; : >in/shell
      cat data | refrain -o in/piped; same in/shell in/piped
      cat data | refrain --append in/added; same in/shell in/added
      chmod 640 data; refrain data -o in/copy; same data in/copy
      rm -r in
    done
    setfacl -m u:1002:r,g::- data; refrain data; same data data.rfn
    refrain extract data.rfn -o range; test $(stat -c %a range) = 600)"));
  // The group's digit of that mode is only the mask.
  CHECK(shell(with_faults("no-acls") + "refrain data -o plain; stat -c %a data plain").out == "640\n600\n");
}

TEST_CASE_METHOD(Owned, "a new file gets the group of its input, or of its folder", "[cli][permissions]") {
  if (!has_other_users()) return;
  REQUIRE(shell("chown 1001:2001 data packed.rfn; chmod 640 data packed.rfn"));
  for (const std::string& command : deriving_commands) {
    CAPTURE(command);
    CHECK(shell("umask 022; " + command + " >/dev/null; stat -c %a:%g out; rm out").out == "640:2001\n");
  }
  CHECK(shell(R"(
    umask 022; mkdir team; chgrp 2002 team; chmod g+s team; refrain extract packed.rfn -o team/range
    refrain data -o copy; cp data secret; chmod 600 secret; refrain --ref secret data -o patch
    stat -c %a:%u:%g team/range copy patch)")
            .out == "600:0:2002\n640:1001:2001\n600:0:2001\n");
}

TEST_CASE_METHOD(Owned, "the kernel lets nobody read an output but not its inputs", "[cli][permissions]") {
  if (!has_acls() || !has_other_users()) return;
  std::mt19937_64 random(1);
  std::string script = "chmod 755 .; echo text >text; refrain --ref text text -o patch; ";
  const auto group = [&] { return std::to_string(2001 + (random() % 2)); };
  for (int round = 0; round < 12; ++round) {
    script += "mkdir -m 755 " + std::to_string(round) + "; cd " + std::to_string(round) +
              "; cp ../patch input; cp ../text ref; ";
    for (const char* const name : {" input; ", " ref; "}) {
      script += "chgrp " + group() + name;
      script += "setfacl --set " + random_permissions(random) + name;
    }
    script +=
        "setfacl -d --set " + random_permissions(random) +
        " .; : >shell; refrain -d --ref ref input -o copy; refrain extract --ref ref input -o new; cd ..; ";
  }
  REQUIRE(shell(script));
  const Outcome outcome = shell(R"(
    for user in 1001 1002 1003; do for groups in 2001 2002 2001,2002 2003; do
      setpriv --reuid $user --regid 2003 --groups $groups sh -c '
        for n in [0-9]*; do
          for out in copy new; do [ ! -r $n/$out ] || { [ -r $n/input -a -r $n/ref ] && echo $out; } || echo leak $n/$out; done
          [ ! -r $n/new -o -r $n/shell ] || echo leak $n/shell
        done'
    done; done | sort -u)");
  CHECK(outcome.out == "copy\nnew\n");
}

}  // namespace refrain::test
