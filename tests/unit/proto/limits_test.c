// What the process may use, and what some work holds.
#include "tests/unit/unit.h"

#include "proto/base/account.h"
#include "proto/base/cgroup.h"
#include "proto/base/system.h"

#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status, (void)kind, (void)place;
  return remove(path);
}

// Of a machine that has these files: pairs of a path and its text, and then NULL.
static GroupLimits limits_with(const char *const *files) {
  char root[] = "/tmp/pergola-groups-XXXXXX", path[256];
  require(mkdtemp(root));
  for (; *files; files += 2) {
    for (const char *slash = *files; (slash = strchr(slash + 1, '/'));) {
      snprintf(path, sizeof path, "%s/%.*s", root, (int)(slash - *files), *files);
      mkdir(path, 0700);
    }
    snprintf(path, sizeof path, "%s/%s", root, *files);
    require(file_write(path, slice_of_string(files[1]), &(Error){0}));
  }
  GroupLimits limits = cgroup_limits(root);
  nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
  return limits;
}

// clang-format off
static void the_least_limit_above_the_process_counts(void **state) {
  (void)state;
  GroupLimits limits = limits_with((const char *[]){
      "proc/self/cgroup", "0::/slurm/job:7/step\n",
      "proc/self/mountinfo", "1 0 8:1 / / rw - ext4 /dev/a rw\n2 1 0:2 / /groups rw shared:9 - cgroup2 none rw\n",
      "groups/slurm/memory.max", "9000\n",
      "groups/slurm/job:7/memory.max", "5000\n",
      "groups/slurm/job:7/cpu.max", "max 100000\n",
      "groups/slurm/job:7/step/memory.max", "max\n",
      "groups/slurm/job:7/step/cpu.max", "250000 100000\n",
      "groups/slurm/other/memory.max", "10\n", NULL});
  assert_int_equal(limits.memory, 5000);
  assert_int_equal(limits.cores, 3);
}

static void version_1_is_read_where_a_container_mounts_it(void **state) {
  (void)state;
  GroupLimits limits = limits_with((const char *[]){
      "proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/box/in\n3:memory:/box\n0::/\n",
      "proc/self/mountinfo", ("2 1 0:2 /box /g/cpu rw - cgroup none rw,cpu,cpuacct\n"
                              "3 1 0:3 /box /g/memory rw - cgroup none rw,memory\n"
                              "4 1 0:3 /bo /g/other rw - cgroup none rw,memory\n"),
      "g/cpu/cpu.cfs_quota_us", "-1\n",
      "g/cpu/cpu.cfs_period_us", "100000\n",
      "g/cpu/in/cpu.cfs_quota_us", "200000\n",
      "g/cpu/in/cpu.cfs_period_us", "100000\n",
      "g/memory/memory.limit_in_bytes", "7000\n",
      "g/other/memory.limit_in_bytes", "10\n", NULL});
  assert_int_equal(limits.memory, 7000);
  assert_int_equal(limits.cores, 2);
  limits = limits_with((const char *[]){NULL});
  assert_true(limits.memory == UINT64_MAX && limits.cores == UINT64_MAX);
}
// clang-format on

enum { BLOCKS = 50000, BLOCK_BYTES = 2000 };

static void *free_blocks(void *blocks) {
  for (size_t i = 0; i < BLOCKS; i++) free(((void **)blocks)[i]);
  return NULL;
}

static void an_account_follows_its_blocks_to_any_thread(void **state) {
  (void)state;
  Account small = {0}, large = {0};
  void **blocks = memory_new(BLOCKS, sizeof *blocks);
  account_switch(&small);
  for (size_t i = 0; i < BLOCKS; i++) {
    blocks[i] = memory_new(1, BLOCK_BYTES);
    free(memory_new(3, BLOCK_BYTES));
  }
  assert_ptr_equal(account_switch(&large), &small);
  void *grown = memory_resize(memory_new(1, 1 << 20), 5, 1 << 20);
  account_switch(NULL);
  assert_in_range(small.bytes, BLOCKS * BLOCK_BYTES / 10 * 9, BLOCKS * BLOCK_BYTES / 10 * 11);
  assert_in_range(large.bytes, 5 << 20, (5 << 20) + 100);

  pthread_t thread;
  require(thread_start(&thread, 0, free_blocks, blocks, &(Error){0}));
  pthread_join(thread, NULL);
  assert_int_equal(small.bytes, 0);
  account_close(&large);
  assert_int_equal(large.bytes, 0);
  free(grown);
  assert_int_equal(large.bytes, 0);
  free(blocks);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_least_limit_above_the_process_counts),
      cmocka_unit_test(version_1_is_read_where_a_container_mounts_it),
      cmocka_unit_test(an_account_follows_its_blocks_to_any_thread),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
