package dataset

import (
	"maps"
	"slices"
	"testing"
)

// tenX returns the files of three cells, with two genes and an antibody, each behind prefix.
func tenX(prefix string) files {
	return files{
		prefix + "matrix.mtx.gz":   gzipped("%%MatrixMarket matrix coordinate integer general\n3 3 4\n1 1 5\n2 2 6\n3 2 7\n2 3 8\n"),
		prefix + "barcodes.tsv.gz": gzipped("AA-1\nCC-1\nGG-1\n"),
		prefix + "features.tsv.gz": gzipped("E1\tCD4\tGene Expression\nA1\tCD4\tAntibody Capture\nE2\tLYZ\tGene Expression\n"),
	}
}

func merged(sets ...files) files {
	all := files{}
	for _, f := range sets {
		maps.Copy(all, f)
	}
	return all
}

func TestTenX(t *testing.T) {
	const (
		counts = "Gene Expression(CD4,LYZ) 5 0; 0 7; 0 0 | Antibody Capture(CD4) 0; 6; 8"
		ids    = " | barcode AA-1 CC-1 GG-1"
		market = "%%MatrixMarket matrix coordinate integer general\n"
	)
	old := files{"matrix.mtx": market + "2 3 1\n2 1 4\n", "barcodes.tsv": "AA-1\r\nCC-1\r\nGG-1\r\n", "genes.tsv": "E1\tY_RNA\nE2\tY_RNA\n"}
	peaks := files{"atac/matrix.mtx": market + "1 2 2\n1 1 1\n1 2 2\n", "atac/barcodes.tsv": "TT-1\nAA-1\n", "atac/peaks.bed": "chr1\t10\t90\n"}
	checkReadings(t, []reading{
		{name: "as it is", files: tenX(""), want: counts + ids, quiet: true},
		{name: "by its matrix", files: tenX("").with("y.csv", "barcode,class\nGG-1,T\nAA-1,B\n"), path: "matrix.mtx.gz", opts: Options{Labels: "y.csv"}, want: counts + " | labels B ? T" + ids},
		{name: "with a prefix", files: tenX("GSM1_"), want: counts + ids},
		{name: "the metadata of Seurat", files: tenX("run/").with("labels.csv", ",kind,donor\nGG-1,T,k\nCC-1,T,l\nAA-1,B,k\n"), opts: Options{Subject: "donor"},
			want: counts + " | labels B T T" + ids + ` | subjects ["k" "l" "k"]`},
		{name: "ids under another name", files: tenX("").with("labels.csv", "kind,cell\nT,GG-1\nT,CC-1\nB,AA-1\n"), want: counts + " | labels B T T" + ids},
		{name: "labels in order", files: tenX("").with("labels.csv", "class\nB\nT\n?\n"), want: counts + " | labels B T ?" + ids, warning: "matched by their order"},
		{name: "named", files: tenX("run/"), opts: Options{Views: views("pbmc", "run")}, outline: "3 rows: pbmc Gene Expression(CD4,LYZ) pbmc Antibody Capture(CD4)"},
		{name: "version 2, with a name twice", files: old, want: "Gene Expression(Y_RNA_E1,Y_RNA_E2) 0 4; 0 0; 0 0" + ids},
		{name: "saved by a spreadsheet", files: old.with("genes.tsv", "\"E1\";G\xe8ne\rE2;B\r"), outline: "3 rows: Gene Expression(Gène,B)", warning: "genes.tsv … not UTF-8"},
		{name: "cells in rows", files: old.with("matrix.mtx", market+"3 2 1\n1 2 4\n"), want: "Gene Expression(Y_RNA_E1,Y_RNA_E2) 0 4; 0 0; 0 0" + ids},
		{name: "joined with peaks", files: merged(peaks, tenX("rna/")),
			want: "Peaks(chr1:10-90) 1; 2; _; _ | Gene Expression(CD4,LYZ) _ _; 5 0; 0 7; 0 0 | Antibody Capture(CD4) _; 0; 6; 8 | barcode TT-1 AA-1 CC-1 GG-1"},
		{name: "joined with a table", files: tenX("rna/").with("a.csv", "barcode,u\nGG-1,1\nAA-1,2\n"),
			want: "a(u) 1; 2; _ | Gene Expression(CD4,LYZ) 0 0; 5 0; 0 7 | Antibody Capture(CD4) 8; 0; 6 | barcode GG-1 AA-1 CC-1"},

		{name: "two samples in a folder", files: merged(tenX("a_"), tenX("b_")), err: "2 10x matrices … merge them"},
		{name: "two samples in folders", files: merged(tenX("a/"), tenX("b/")), err: `both be named "Gene Expression" … merge them`},
		{name: "other barcodes", files: tenX("").with("labels.csv", "barcode,class\nAA,B\nCC,T\n"), err: `labels.csv: none of its ids ("AA", "CC") … "AA-1"`},
		{name: "a barcode twice", files: old.with("barcodes.tsv", "AA-1\nCC-1\nAA-1\n").with("labels.csv", "barcode,class\nCC-1,T\n"), err: `line 3 of barcodes.tsv … duplicate id "AA-1"`},
		{name: "a header", files: old.with("barcodes.tsv", "x\nAA-1\nCC-1\nGG-1\n"), err: "matrix.mtx is 2×3, but genes.tsv has 2 lines and barcodes.tsv has 4"},
		{name: "a feature twice", files: old.with("genes.tsv", "E1\nE1\n"), err: `genes.tsv: line 2: the feature "E1" occurs twice`},
		{name: "no types", files: old.with("genes.tsv", counted("", 65, "E\tG\t%d")), err: "genes.tsv: its third column must be the type"},
		{name: "a damaged matrix", files: old.with("matrix.mtx", market+"2 3 2\n2 1 4\n"), err: "matrix.mtx: it is cut short"},
	})
}

func TestTenXFromCellRanger(t *testing.T) {
	checkStudies(t, []studyFiles{{path: "tenx/tenx", opts: Options{Labels: "tenx/tenx-labels.csv"}, want: "30 rows: Gene Expression 34 in 30 Antibody Capture 6 in 30 | B 15, T 15 | barcode"}})
}

func TestTenXStaysSparseInAJoin(t *testing.T) {
	const genes = 300
	dir := files{
		"a.csv":            "barcode,u\nTT-1,1\nCC-1,2\n",
		"rna/matrix.mtx":   "%%MatrixMarket matrix coordinate integer general\n300 2 2\n300 1 4\n7 2 9\n",
		"rna/barcodes.tsv": "AA-1\nCC-1\n",
		"rna/genes.tsv":    counted("", genes, "E%d"),
	}.write(t)
	d, err := Load(t.Context(), dir, Options{Sparse: true})
	if err != nil {
		t.Fatal(err)
	}
	if v := d.Views[1]; v.Sparse == nil || !slices.Equal(v.Missing, []int{0}) || v.At(1, 6) != 9 || v.At(2, genes-1) != 4 || v.Sparse.NNZ() != 2 {
		t.Errorf("the genes of %q are %+v, lacking in the rows %v", d.IDs, v.Sparse, v.Missing)
	}
}
