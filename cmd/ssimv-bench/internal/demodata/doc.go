// Package demodata holds the data set of ssimv-bench demo.
//
// It is the Wisconsin Diagnostic Breast Cancer table, created by William H.
// Wolberg, W. Nick Street and Olvi L. Mangasarian, and donated to the UCI
// Machine Learning Repository in November 1995. wdbc.csv is an unchanged copy of
// breast_cancer.csv from scikit-learn 1.2.1, as Debian's python3-sklearn ships it.
//
// Each of the 569 rows describes the cell nuclei in one image of a breast mass.
// Ten measures of a nucleus are summarised in three ways, which serve as three
// views: their mean, their standard error, and the mean of the three worst.
package demodata
