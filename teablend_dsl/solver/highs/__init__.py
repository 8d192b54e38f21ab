"""The binding to HiGHS. Nothing else imports highspy."""
