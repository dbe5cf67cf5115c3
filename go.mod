module github.com/sqlspanner/sqlspanner

go 1.24.0

require github.com/pbnjay/memory v0.0.0-20210728143218-7b4eea64cf58 // indirect
