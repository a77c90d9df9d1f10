"""Lints Verilog files with slang, from pyslang. Arguments are as for the slang command."""

import shlex
import sys

from pyslang.driver import CommandLineOptions, Driver

driver = Driver()
driver.addStandardArgs()
passed = (
    driver.parseCommandLine(shlex.join(["slang", *sys.argv[1:]]), CommandLineOptions())
    and driver.processOptions()
    and driver.parseAllSources()
    and driver.runFullCompilation(quiet=True)
)
sys.exit(0 if passed else 1)
